// One song, as a document that all pages share. Until dacapo has saved a change, the browser keeps it too.

import { diff } from "@codemirror/merge";
import { Awareness, applyAwarenessUpdate, encodeAwarenessUpdate, removeAwarenessStates } from "y-protocols/awareness";
import * as Y from "yjs";

import type { Link } from "../link";
import { type Packet, type Welcome, fingerprint } from "../protocol";
import { recall, remember } from "../storage";

export interface User {
  name: string;
  color: string;
}

interface Draft {
  text: string;
  /** The fingerprint of the saved text that it was made from. */
  base: number;
}

export class Song {
  readonly document = new Y.Doc();
  readonly text = this.document.getText("text");
  readonly awareness = new Awareness(this.document);
  /** Why it could not be saved. */
  trouble: string | null = null;
  private saved = 0;
  private present = fingerprint("");
  private caughtUp?: () => void;
  private readonly draftKey: string;
  private readonly mayWrite: boolean;

  constructor(
    readonly name: string,
    private readonly link: Link,
    { folder, role }: Welcome,
  ) {
    [this.draftKey, this.mayWrite] = [`draft.${folder ?? ""}/${name}`, role === "performer"];
    this.document.on("update", (body: Uint8Array, origin: unknown) => this.follow(body, origin !== link));
    this.awareness.on("update", (_: unknown, origin: unknown) => {
      if (origin === "local") this.sendCursor();
    });
    link.on("packet", (packet) => {
      if (packet.song === name) this.take(packet);
    });
    link.on("saved", (notice) => {
      if (notice.song !== name) return;
      [this.saved, this.trouble] = [notice.fingerprint ?? this.saved, notice.error];
      if (this.isSaved) remember(this.draftKey);
      else if (recall(this.draftKey)) this.keepDraft();
    });
    link.on("left", ({ page }) => {
      const gone = [...this.awareness.getStates()].filter(([, state]) => state.page === page).map(([client]) => client);
      removeAwarenessStates(this.awareness, gone, link);
    });
  }

  get isSaved(): boolean {
    return this.saved === this.present;
  }

  /** Everyone else who has it open. */
  others(): User[] {
    const states = [...this.awareness.getStates()].filter(([client]) => client !== this.document.clientID);
    return states.flatMap(([, state]) => (state.user as User | undefined) ?? []);
  }

  /** Trades changes with dacapo, at first and after the connection was lost. */
  async join(page: number, user: User): Promise<void> {
    this.saved = (await this.link.ask("open", { song: this.name })).saved;
    await new Promise<void>((resolve) => {
      const earlier = this.caughtUp;
      this.caughtUp = () => {
        earlier?.();
        resolve();
      };
      this.link.send({ kind: "state", song: this.name, body: Y.encodeStateVector(this.document) });
    });
    this.awareness.setLocalState({ ...this.awareness.getLocalState(), page, user });
  }

  /**
   * Brings back what was typed and never saved, as after a crash. If the song has changed in other ways since, that
   * becomes a song of its own, whose name is given.
   */
  async recover(): Promise<string | undefined> {
    const [stored, text] = [recall(this.draftKey), this.text.toJSON()];
    const draft = stored === undefined || !this.mayWrite ? undefined : (JSON.parse(stored) as Draft);
    if (!draft || draft.text === text) {
      if (this.isSaved) remember(this.draftKey);
      return undefined;
    }
    if (draft.base !== this.present) {
      const name = this.name.replace(/\.[^.]*$/, "-recovered$&");
      const copy = await this.link.ask("create", { name, text: draft.text, renames: true });
      remember(this.draftKey);
      return copy;
    }
    this.document.transact(() => {
      for (const { fromA, toA, fromB, toB } of diff(text, draft.text).toReversed()) {
        this.text.delete(fromA, toA - fromA);
        this.text.insert(fromA, draft.text.slice(fromB, toB));
      }
    });
    return undefined;
  }

  private follow(body: Uint8Array, isOwn: boolean): void {
    this.present = fingerprint(this.text.toJSON());
    if (!isOwn) return;
    this.link.send({ kind: "change", song: this.name, body });
    this.keepDraft();
  }

  private keepDraft(): void {
    remember(this.draftKey, JSON.stringify({ text: this.text.toJSON(), base: this.saved } satisfies Draft));
  }

  private take({ kind, body }: Packet): void {
    if (kind === "change") Y.applyUpdate(this.document, body, this.link);
    if (kind === "cursor") applyAwarenessUpdate(this.awareness, body, this.link);
    if (kind !== "state") return;
    if (this.mayWrite)
      this.link.send({ kind: "change", song: this.name, body: Y.encodeStateAsUpdate(this.document, body) });
    this.caughtUp?.();
    this.caughtUp = undefined;
  }

  private sendCursor(): void {
    const body = encodeAwarenessUpdate(this.awareness, [this.document.clientID]);
    if (this.mayWrite) this.link.send({ kind: "cursor", song: this.name, body });
  }
}

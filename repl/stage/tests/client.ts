// A client of the stage's socket that is no browser, and so can say what the page never would.

import { once } from "node:events";

import WebSocket from "ws";

import type { Notices, Requests } from "../src/protocol";

export class Client {
  private asked = 0;

  private constructor(readonly socket: WebSocket) {}

  /** Fails with the status if it is refused. */
  static async connect(link: string, headers: Record<string, string> = {}): Promise<Client> {
    const socket = new WebSocket(link.replace("http", "ws").replace("/?", "/socket?"), { headers });
    await once(socket, "open");
    return new Client(socket);
  }

  ask<Type extends keyof Requests>(type: Type, fields: Requests[Type][0]): Promise<Requests[Type][1]> {
    const id = ++this.asked;
    this.socket.send(JSON.stringify({ id, type, ...fields }));
    return new Promise((resolve, reject) => {
      const hear = (data: Buffer, isBinary: boolean) => {
        const reply = isBinary ? undefined : (JSON.parse(data.toString()) as Notices["reply"]);
        if (reply?.id !== id) return;
        this.socket.off("message", hear);
        if (reply.error === undefined) resolve(reply.value);
        else reject(new Error(reply.error));
      };
      this.socket.on("message", hear);
    });
  }

  close(): void {
    this.socket.terminate();
  }
}

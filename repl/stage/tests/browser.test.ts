// The tests in Chromium. They share one, since it is slow to start.

import { after } from "node:test";

import { drawing } from "./drawing";
import { keeping } from "./keeping";
import { playing } from "./playing";
import { launch } from "./server";

const browser = await launch();
after(() => browser.close());
for (const declare of [playing, keeping, drawing]) declare(browser);

import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Catalog } from "./protocol.js";
import { HttpError } from "./requests.js";

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** Who may edit and run. Any program on this machine can reach the port, but only the terminal has the token. */
export class Access {
  /** Absent with `--read-only`. */
  readonly token: string | undefined;

  constructor(isReadOnly: boolean) {
    this.token = isReadOnly ? undefined : randomBytes(24).toString("base64url");
  }

  of({ headers }: IncomingMessage): Catalog["access"] {
    if (this.token === undefined) return "read-only";
    const isRight = timingSafeEqual(digest(headers.authorization ?? ""), digest(`Bearer ${this.token}`));
    return isRight ? "open" : "locked";
  }

  require(request: IncomingMessage): void {
    const access = this.of(request);
    if (access === "read-only")
      throw new HttpError(403, "The studio was started with --read-only, so it neither edits nor runs.");
    if (access === "locked")
      throw new HttpError(401, "To edit and run, open the link with the token that the studio printed.");
  }
}

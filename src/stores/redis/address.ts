import { ConfigValueError } from "../../shared/errors.js";

/** The part of a node-redis client, cluster or Sentinel client that a source needs. */
export interface RedisClient {
  duplicate(overrides?: never): unknown;
}

/** Which Redis, and which project in it. */
export interface Address {
  readonly server: URL | RedisClient;
  readonly project: string;
  /** Holds no user name or password. */
  readonly name: string;
}

function canDecode(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

/** No error repeats the text, and nothing may follow the database: with a stray `/`, `?` or `#`, that is the password. */
export function parseUrl(given: unknown): URL {
  const text = String(given).trim();
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (
    url?.hostname &&
    /^rediss?:$/.test(url.protocol) &&
    /^\/?\d*$/.test(url.pathname + url.search + url.hash) &&
    [url.username, url.password].every(canDecode)
  ) {
    return url;
  }
  throw new ConfigValueError("The Redis URL cannot be read.", {
    remedy:
      "Write redis://[user:password@]host[:port][/database], or rediss:// for TLS, and percent-encode the password.",
  });
}

export function addressOf(server: URL | RedisClient, project: unknown): Address {
  if (typeof project !== "string" || !/^[\p{L}\p{N}][\p{L}\p{M}\p{N}._/-]{0,99}$/u.test(project)) {
    throw new ConfigValueError("The Redis project needs a name of up to 100 letters, digits and . _ - /", {
      remedy: 'Give the same name, such as "shop", to promptconf publish and to redisSource.',
    });
  }
  const place =
    server instanceof URL
      ? `${server.protocol}//${server.hostname}:${server.port || 6379}/${Number(server.pathname.slice(1))}`
      : "redis";
  const normalized = project.normalize("NFC");
  return { server, project: normalized, name: `${place} ${normalized}` };
}

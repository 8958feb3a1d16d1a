import { ConfigValueError } from "../../shared/errors.js";
import {
  BOOLEAN,
  checkOptions,
  either,
  isFunction,
  isString,
  listOf,
  type Rule,
} from "../../shared/options.js";
import { hasMethods, isHttpUrl, isSegment, STORE_RULES, type StoreOptions, trimSlashes } from "../options.js";

interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export interface SsmSourceOptions extends StoreOptions {
  /** What the parameters' names start with: `/<project>/<environment>/…`. It may have several levels. */
  readonly project: string;
  /** Lays `/<project>/<environment>/<namespace>/…` over the other parameters. Default: none. */
  readonly namespace?: string;
  /** All namespaces in the project, so that the others are not taken for prompts. Default: none. */
  readonly namespaces?: readonly string[];
  /** Every value is JSON, so `"gpt-4o"` is read without its quotes. Default: false. */
  readonly json?: boolean;
  /** Default: as the AWS SDK finds it. */
  readonly region?: string;
  /** Default: as the AWS SDK finds it. */
  readonly endpoint?: string | URL;
  /** Keys, or a provider of them. Default: as the AWS SDK finds them. */
  readonly credentials?: Credentials | (() => Promise<Credentials>);
  /** Your own `SSMClient`, in place of `region`, `endpoint` and `credentials`. It is never destroyed. */
  readonly client?: { send(command: never): unknown };
  /** Milliseconds for reading all pages. Default: 15,000. */
  readonly timeout?: number;
}

const RULES: Record<keyof SsmSourceOptions, Rule> = {
  project: [
    (value) => typeof value === "string" && trimSlashes(value).split("/").every(isSegment),
    'a name or path of letters, digits and "_.-", such as "helpdesk"',
    "required",
  ],
  namespace: [isSegment, 'a name of letters, digits and "_.-"'],
  namespaces: [listOf(isSegment), 'a list of names of letters, digits and "_.-"'],
  json: BOOLEAN,
  region: [isSegment, 'a region, such as "eu-west-1"'],
  endpoint: [isHttpUrl, "an http or https URL, with no password or query"],
  credentials: [
    either(isFunction, (value) =>
      ["accessKeyId", "secretAccessKey"].every((key) => isString(Object(value)[key])),
    ),
    "{ accessKeyId, secretAccessKey }, or a function that gives them",
  ],
  client: [hasMethods("send"), "an SSMClient of the AWS SDK 3"],
  ...STORE_RULES,
};

export function checkSsmOptions(options: SsmSourceOptions): void {
  checkOptions("ssmSource()", options, RULES);
  const { client, namespace, namespaces } = options;
  const unused = (["region", "endpoint", "credentials"] as const).find((key) => options[key] !== undefined);
  if (client && unused) {
    throw new ConfigValueError(`ssmSource() cannot use both "client" and "${unused}".`, {
      remedy: `Set "${unused}" on the client.`,
    });
  }
  if (namespace !== undefined && namespaces && !namespaces.includes(namespace)) {
    throw new ConfigValueError(`The namespace "${namespace}" of ssmSource() is not among its "namespaces".`, {
      remedy: "Correct it, or add it to that list. Letter case counts.",
    });
  }
}

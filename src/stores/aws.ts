import type { Service } from "./sdk.js";

/** The errors that AWS services share. `remedyForDenial` names the permission to read a subject. */
export function awsService(remedyForDenial: (subject: string) => string): Service {
  return {
    isThrottling: ({ name }) => name === "ThrottlingException",
    remedyFor({ name = "", message = "" }, subject) {
      if (name === "ThrottlingException") return "Poll less often, or raise the service's quota.";
      if (/InvalidKeyId|DecryptionFailure/.test(name) || /\bkms\b/i.test(message))
        return "Check that its KMS key is enabled, and allow kms:Decrypt on it.";
      if (name === "AccessDeniedException") return remedyForDenial(subject);
      if (name === "ResourceNotFoundException")
        return "Store a value in it, or ask for a version that it has.";
      if (/marked (?:for )?delet/i.test(message)) return "Restore it, or stop reading it.";
      if (/Credentials|Signature|Token|UnrecognizedClient/.test(name) && name !== "InvalidNextToken")
        return "Check the AWS credentials.";
      return "Check the region and the endpoint, and that it can be reached.";
    },
  };
}

export { type AwsSecretsSourceOptions, awsSecretsSource } from "./aws.js";
export { type AzureKeyVaultSourceOptions, azureKeyVaultSource } from "./azure.js";
export { type GoogleSecretsSourceOptions, googleSecretsSource } from "./google.js";

export default async function installIntegrationPackages() {
  await import("../../integration/install.mjs");
}

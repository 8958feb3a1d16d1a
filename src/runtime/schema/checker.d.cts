declare function loadChecker(): typeof import("@cfworker/json-schema");

export = loadChecker;

export { edit, type GraphDraft } from "./edit.js";
export { type GraphFunction, toFunction } from "./function.js";
export { profile } from "./profile.js";
export type { Profile } from "./profile-report.js";
export { type Match, type Rule, rewrite } from "./rewrite.js";
export { deserialize, serialize } from "./serialize.js";

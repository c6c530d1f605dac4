export { Client, type ClientOptions } from "./client.js";
export { RdpgfxError } from "./error.js";
export { init as default } from "./module.js";
export { Player, type PlayerOptions } from "./player.js";
export type { Screen } from "./screen.js";
export type * from "./types.js";

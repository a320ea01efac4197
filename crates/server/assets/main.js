// Starts the pages' script. `src/pages/mod.rs` lists the attributes that it reads.

import "./files.js";
import { prepare } from "./forms.js";
import "./import.js";
import "./inspection.js";
import { follow } from "./live.js";

document.documentElement.toggleAttribute("data-listening", true);
follow(prepare);

// Starts a page that has only tables and figures.
import { drawFigures } from "report/figures.js";

drawFigures();
addEventListener("resize", drawFigures);

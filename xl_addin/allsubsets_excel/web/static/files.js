// Files for the user to keep, and the buttons that make slides and a paper in both homes.

/** @import { Session } from "./session.js" */
import { Data, job } from "./api.js";
import { byId, chooseFiles, download } from "./dom.js";

const OFFICE = "application/vnd.openxmlformats-officedocument";
/** @type {Record<string, string>} */
const TYPES = {
  ".xlsx": `${OFFICE}.spreadsheetml.sheet`,
  ".pptx": `${OFFICE}.presentationml.presentation`,
  ".docx": `${OFFICE}.wordprocessingml.document`,
};

/**
 * @param {Session} session
 * @param {string} base64
 * @param {string} suffix
 */
export function saveFile(session, base64, suffix) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stem = session.lastRun.data.name?.replace(/\.\w+$/, "") ?? "allsubsets";
  const name = `${stem}-results${suffix}`;
  download(new Blob([bytes], { type: TYPES[suffix] }), name);
  byId("delivered").textContent = `Sent to your downloads as ${name}.`;
}

/** @param {Session} session */
export function offerSlidesAndPaper(session) {
  /**
   * @param {string} suffix
   * @param {Data} [template]
   */
  function write(suffix, template) {
    return session.shell.work("Writing the file", async (watch) => {
      const { base64 } = await session.fromLastRun(({ analysis }) => {
        const body = { analysis, suffix };
        return template ? template.job("handover", body, watch) : job("handover", body, watch);
      }, watch);
      saveFile(session, base64, suffix);
    });
  }

  byId("slides").addEventListener("click", () => write(".pptx"));
  byId("paper").addEventListener("click", () => write(".docx"));
  chooseFiles("choose-template", "template", ([file]) => write(".pptx", new Data(file, file.name)));
}

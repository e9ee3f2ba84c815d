// Uploads: chosen or dropped, then sent in pieces over the websocket.
import { send } from "./channel.js";
import { fill, find, findAll, on } from "./dom.js";

// A multiple of three, and well under the 20 MB that Panel allows a message.
const PIECE_BYTES = 3 * 2 ** 18;

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

async function upload(input, file) {
  const about = { setting: input.dataset.upload, filename: file.name, size: file.size };
  // The server refuses a file that is too large on its stated size, so none of it need travel.
  if (file.size > Number(input.dataset.limit)) return send("upload", { ...about, offset: 0, base64: "" });
  for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
    await send("upload", { ...about, offset, base64: await base64Of(file.slice(offset, offset + PIECE_BYTES)) });
  }
}

export function showFiles(files) {
  for (const row of findAll("[data-file]")) {
    const name = files[row.dataset.file];
    row.hidden = name === undefined;
    fill(find(".file-name", row), name ?? "", () => [name ?? ""]);
    find("[data-remove]", row).hidden = !name;
  }
}

on("click", "[data-choose]", (button) => find(`[data-upload="${button.dataset.choose}"]`).click());
on("click", "[data-remove]", (button) => send("remove", { setting: button.dataset.remove }));
on("change", "[data-upload]", async (input) => {
  if (input.files.length) await upload(input, input.files[0]);
  input.value = "";
});
on("dragover", "[data-file]", (row, event) => {
  event.preventDefault();
  row.classList.add("dropping");
});
on("dragleave", "[data-file]", (row) => row.classList.remove("dropping"));
on("drop", "[data-file]", (row, event) => {
  event.preventDefault();
  row.classList.remove("dropping");
  if (event.dataTransfer.files.length) upload(find("input", row), event.dataTransfer.files[0]);
});

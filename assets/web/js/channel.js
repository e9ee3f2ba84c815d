// The browser's end of the messages described in phasesync_app/shell/channel.py.
let sent = 0;

export async function send(type, details = {}) {
  const models = await window.phasesync.models;
  models.inbox.tags = [{ type, ...details, serial: ++sent }];
}

/** Call `handle(message, buffer)` with the topic's present message and each later one. */
export function listen(model, handle) {
  const read = () => {
    const header = model.get_column("header");
    if (header) handle(JSON.parse(header[0]), model.get_column("buffer")?.[0]);
  };
  model.properties.data.change.connect(read);
  read();
}

/** Once the server answers again, reload: the address holds the state. */
export function recoverWhenLost(model, announce) {
  let polling = false;
  model.document.on_event("connection_lost", async () => {
    if (polling) return;
    polling = true;
    for (let attempt = 0; ; attempt++) {
      // The jitter keeps a whole class from coming back in the same instant.
      const wait = Math.min(5000, 700 * (attempt + 1)) * (1 + Math.random());
      await new Promise((resolve) => setTimeout(resolve, wait));
      announce("The connection to the server is lost. This page will come back as it was.");
      const answer = await fetch(import.meta.url, { method: "HEAD", cache: "no-store" }).catch(() => null);
      if (answer && answer.status < 500) return location.reload();
    }
  });
}

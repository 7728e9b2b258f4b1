// Starts `avm-lsp`, which does all the work.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const SETTING = "avm.serverPath";

let client: LanguageClient | undefined;

export function activate({ subscriptions }: ExtensionContext): Promise<void> {
  let started = start();
  const restart = workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration(SETTING))
      started = started.finally(deactivate).then(start, start);
  });
  subscriptions.push(restart);
  return started;
}

export async function deactivate(): Promise<void> {
  await client?.dispose();
  client = undefined;
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration().get<string>(SETTING, "").trim() || "avm-lsp";
  if (!(await isServer(command))) {
    void reportMissing(command);
    return;
  }
  client = new LanguageClient("avm", "AbstractVM", { command }, { documentSelector: ["avm"] });
  await client.start();
}

/** The client's own message for a missing server is only "spawn ENOENT". */
function isServer(command: string): Promise<boolean> {
  const version = promisify(execFile)(command, ["--version"], { timeout: 10_000 });
  return version.then(
    ({ stdout }) => stdout.startsWith("avm-lsp"),
    () => false,
  );
}

async function reportMissing(command: string): Promise<void> {
  const message =
    `Cannot start the AbstractVM language server "${command}". ` +
    `Install avm-lsp with "cargo install --locked --path ." in the project's folder, ` +
    `or put its full path in the setting ${SETTING}.`;
  if (await window.showErrorMessage(message, "Open the setting")) {
    await commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}

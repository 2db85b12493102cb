// Lets the user pick or type the right reading of a word.
const vscode = require("vscode");

/** Resolves to the reading, or to nothing if the user gave up. */
function askForReading(word) {
  const texts = [...word.alternatives.map((each) => each.text), word.literal];
  const readings = [...new Set(texts)].filter(Boolean);
  const pick = vscode.window.createQuickPick();
  const show = (typed) => {
    const others = readings.filter((text) => text !== typed);
    const own = typed ? [{ label: typed, description: "as typed", alwaysShow: true }] : [];
    pick.items = [...own, ...others.map((label) => ({ label }))];
    pick.activeItems = pick.items.slice(0, 1);
  };
  pick.placeholder = "Pick a reading, or type the right word";
  pick.sortByLabel = false;
  pick.onDidChangeValue((value) => show(value.trim()));
  show("");
  pick.show();
  return new Promise((resolve) => {
    pick.onDidAccept(() => {
      const [item] = pick.selectedItems;
      // Enter may come before the list has caught up with the typing.
      const isStale = !item || item.description || !item.label.includes(pick.value.trim());
      resolve(isStale ? pick.value.trim() : item.label);
      pick.hide();
    });
    pick.onDidHide(() => {
      resolve();
      pick.dispose();
    });
  });
}

module.exports = { askForReading };

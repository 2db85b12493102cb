// Tells code from comments and strings. VS Code gives extensions no tokens, so this scans for them.
const STRINGS = [/"(?:\\.|[^"\\\n])*(?:"|$)/, /(?<!\w|[&<])'(?:\\.|[^'\\\n])*(?:'|$)/];
const HASH = /(?<![^\s])#.*/;
const SLASHES = [/\/\/.*/, /\/\*[^]*?(?:\*\/|$)/];
const FAMILIES = [
  [/^python$/, [HASH, /"""[^]*?(?:"""|$)/, /'''[^]*?(?:'''|$)/, ...STRINGS]],
  [
    /^(shellscript|ruby|perl|r|yaml|toml|makefile|dockerfile|julia|elixir|cmake|nix|powershell)$/,
    [HASH, ...STRINGS],
  ],
  [/^(lua|sql|haskell|ada|elm)$/, [/--.*/, ...STRINGS]],
  [/^(clojure|lisp|scheme|racket|ini|properties)$/, [/;.*/, HASH, STRINGS[0]]],
  [/^(matlab|erlang|prolog)$/, [/%.*/, STRINGS[0]]],
  [/^(html|xml)$/, [/<!--[^]*?(?:-->|$)/, /(?<=>)[^<]+/]],
  [/./, [...SLASHES, ...STRINGS]],
];

/** Whether the end of `text` is outside comments and strings. */
function isCode(text, language) {
  const [, patterns] = FAMILIES.find(([name]) => name.test(language));
  const pattern = new RegExp(patterns.map((each) => each.source).join("|"), "g");
  // One more character is taken in only by a comment or string that is still open.
  const found = [...`${text} `.matchAll(pattern)].at(-1);
  return !found || found.index + found[0].length <= text.length;
}

module.exports = { isCode };

export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2330; --soft: #5d6879; --line: #e1e5eb; --page: #f6f7f9; --card: #fff;
  --tint: #f0f4fb; --link: #1a58c8; --bad: #b3261e }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --soft: #9aa5b6; --line: #2e3645; --page: #12161d;
  --card: #1a202a; --tint: #222b39; --link: #8ab4ff; --bad: #ff8a80 } }
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif }
a { color: var(--link); text-decoration: none }
a:hover { text-decoration: underline }
header { background: var(--card); border-bottom: 1px solid var(--line) }
header > div, main { max-width: 1320px; margin: auto; padding: 12px clamp(12px, 3vw, 32px) }
header > div, .bar { display: flex; flex-wrap: wrap; gap: 8px 24px; align-items: baseline; justify-content: space-between }
nav { display: flex; flex-wrap: wrap; gap: 6px; align-items: baseline }
.trail > * + *::before { content: '/'; display: inline-block; margin-right: 6px; color: var(--soft) }
.trail, h1, .fields td { overflow-wrap: anywhere }
.chips > * { padding: 3px 11px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); font-size: 14px }
.chips > span { color: var(--soft); opacity: .55 }
.chips a:hover, .cards a:hover, tbody tr:hover { background: var(--tint); text-decoration: none }
header .chips > * { padding: 1px 8px; font-size: 13px }
h1 { margin: 14px 0 12px; font-size: 24px }
h2 { margin: 24px 0 8px; font-size: 16px }
.soft { color: var(--soft); font-weight: 400 }
h1 .soft { margin-left: 6px; font-size: 15px }
.card { margin: 0 0 12px; overflow-x: auto; background: var(--card); border: 1px solid var(--line); border-radius: 8px }
p.card { padding: 16px }
table { width: 100%; border-collapse: collapse; font-size: 14px }
th, td { padding: 8px 12px; text-align: left; vertical-align: top; border-top: 1px solid var(--line) }
thead th, table > tbody:first-child > tr:first-child > * { border-top: 0 }
th { color: var(--soft); font-weight: 600; white-space: nowrap }
th a { color: inherit }
th[aria-sort] { color: var(--ink) }
th[aria-sort=ascending] a::after { content: ' \\25B4' }
th[aria-sort=descending] a::after { content: ' \\25BE' }
td { white-space: pre }
td.long { min-width: 14em; white-space: pre-wrap; overflow-wrap: anywhere }
@media (max-width: 700px) { table:not(.fields) td.long { max-width: 16em; overflow: hidden; white-space: nowrap;
  text-overflow: ellipsis } }
.number { text-align: right; font-variant-numeric: tabular-nums }
.fields > tbody > tr > th { width: 1% }
.fields > tbody > tr > td { min-width: 0; text-align: left; white-space: pre-wrap }
td table { font-size: 13px }
td table :is(th, td) { padding: 1px 10px 1px 0; border: 0 }
td .fields > tbody > tr > td { min-width: 10em }
code { font: 13px ui-monospace, monospace }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(160px, 1fr)); gap: 10px }
.cards a { padding: 14px 16px; background: var(--card); border: 1px solid var(--line); border-radius: 8px; overflow-wrap: anywhere }
details.card { margin-top: 20px }
summary { padding: 10px 16px; color: var(--link); cursor: pointer }
form { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(260px, 100%), 1fr)); gap: 14px 20px; padding: 16px }
label { font-size: 14px; font-weight: 600 }
input, select, textarea { display: block; width: 100%; margin-top: 4px; padding: 7px 9px; background: var(--page);
  color: inherit; font: 400 16px system-ui, sans-serif; border: 1px solid var(--line); border-radius: 6px }
[aria-invalid] { border-color: var(--bad) }
.fault { display: block; margin: 4px 0 0; color: var(--bad); font-weight: 400 }
form > p { grid-column: 1 / -1; margin: 0 }
button { padding: 8px 20px; background: var(--link); color: var(--card); font: inherit; font-weight: 600; border: 0;
  border-radius: 6px; cursor: pointer }
`;

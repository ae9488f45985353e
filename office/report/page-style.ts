export const PAGE_STYLE = `
@page {
  size: A4;
  margin: 16mm 16mm 18mm;
  @bottom-left { content: "Enquête de couverture, décision ARCEP n° 2007-0178"; font: 8pt Helvetica, Arial, sans-serif; color: #5b6875; }
  @bottom-right { content: "Page " counter(page) " sur " counter(pages); font: 8pt Helvetica, Arial, sans-serif; color: #5b6875; }
}
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
html { font: 10pt/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; color: #1c2733; }
body { margin: 0; overflow-wrap: break-word; }
@media screen {
  html { background: #eceeef; font-size: 15px; }
  body { max-width: 60rem; margin: 0 auto; padding: 3rem min(3.5rem, 4vw); background: #fff; }
  .wide { overflow-x: auto; }
}
header { border-bottom: 2px solid #17549a; padding-bottom: 1rem; }
.kicker { margin: 0; color: #17549a; font-weight: bold; letter-spacing: 0.06em; text-transform: uppercase; }
h1 { margin: 0.2rem 0 0.9rem; font-size: 2.3rem; line-height: 1.15; }
h1 span { color: #5b6875; font-weight: normal; }
h2 { margin: 1.4rem 0 0.6rem; font-size: 1.3rem; color: #17549a; break-after: avoid; }
h3 { margin: 1.1rem 0 0.3rem; font-size: 1rem; break-after: avoid; }
p, ul { margin: 0.5rem 0; }
ul { padding-left: 1.2rem; }
li { margin: 0.2rem 0; break-inside: avoid; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0.1rem 1.5rem; align-items: baseline; margin: 0; }
dt { color: #5b6875; }
dd { margin: 0; }
code { font: 0.8rem "Liberation Mono", Consolas, monospace; overflow-wrap: anywhere; }
.why { font-size: 0.9rem; }
.doubts { margin-top: 1rem; padding: 0.5rem 1.2rem; border: 2px solid #b01217; break-inside: avoid; }
.doubts h3 { margin: 0.2rem 0; color: #b01217; }
.method { font-size: 0.9rem; margin: 0.35rem 0; break-inside: avoid; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: 0.8rem; margin-top: 1rem; }
.figures p { margin: 0; padding: 0.6rem 0.7rem; border: 1px solid #d5dae0; color: #5b6875; font-size: 0.85rem; }
.figures b { display: block; color: #1c2733; font-size: 1.5rem; }
.verdict { margin-top: 1rem; padding: 0.7rem 1.2rem; border-left: 5px solid var(--tone); background: var(--tint); }
.verdict h2 { margin: 0; font-size: 1.6rem; color: var(--tone); }
.consistent { --tone: #116b2f; --tint: #eaf5ed; }
.inconsistent { --tone: #b01217; --tint: #fbecec; }
.inconclusive { --tone: #8a5300; --tint: #fdf4e3; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.35rem 0.6rem; border-bottom: 1px solid #d5dae0; text-align: right; }
thead th { border-bottom-color: #1c2733; color: #5b6875; font-size: 0.9rem; vertical-align: bottom; }
tbody th { font-weight: normal; }
th:first-child, .checks td, .checks th { text-align: left; }
td { white-space: nowrap; }
.checks td { white-space: normal; }
td small { color: #5b6875; font-size: 0.9rem; font-weight: normal; }
tr, figure, .verdict, .checks, .keep { break-inside: avoid; }
.rates th, .rates td { padding: 0.3rem 0.4rem; }
.rates thead th { font-size: 0.8rem; text-align: right; }
.rates thead th[colspan] { border-bottom-color: #d5dae0; color: #1c2733; font-size: 0.9rem; text-align: center; }
.rates thead tr:first-child th:first-child { text-align: left; }
.rates td small { font-size: 0.8rem; }
.compact { font-size: 0.9rem; }
.compact th, .compact td { padding: 0.18rem 0.5rem; }
.decisive > * { background: #edf3fa; font-weight: bold; }
.bins { columns: 19rem 2; column-gap: 2rem; font-size: 0.85rem; }
.bins table { break-inside: avoid; margin-bottom: 0.6rem; }
.bins th, .bins td { padding: 0.12rem 0.4rem; font-size: inherit; white-space: nowrap; }
.checks .pass, .checks .fail { font-weight: bold; white-space: nowrap; }
.pass { color: #116b2f; }
.fail { color: #b01217; }
figure { margin: 0.5rem 0; }
svg { display: block; width: 100%; height: auto; }
@media print { svg { max-height: 240mm; } }
blockquote { margin: 0.6rem 0; padding-left: 1rem; border-left: 3px solid #d5dae0; white-space: pre-line; }
h3 + .note { break-after: avoid; }
.note { color: #5b6875; font-size: 0.85rem; }
`;

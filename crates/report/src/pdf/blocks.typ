// How each kind of block is drawn. `content.rs` gives them their keys.

#let report = json("content.json")
#let page-width = report.width * 1pt

#let ink = rgb("#1a2330")
#let soft = rgb("#566273")
#let rule = rgb("#d3d9e2")
#let navy = rgb("#16365c")
#let violet = rgb("#5b21b6")

// The strong colour and the tint of each verdict and tone.
#let tones = {
  let bad = (rgb("#b3201c"), rgb("#fcebea"))
  let caution = (rgb("#8a5300"), rgb("#fff4dc"))
  let neutral = (rgb("#3d4f68"), rgb("#edf1f6"))
  (
    pass: (rgb("#14693a"), rgb("#e8f5ed")),
    fail: bad, bad: bad,
    invalid: caution, caution: caution,
    pending: neutral, neutral: neutral,
  )
}

/// Prints a text. A line may break between its pieces, if it comes in pieces.
/// (str | array) -> str | content
#let say(words) = if type(words) == str { words } else { words.join(box()) }

/// (str, str) -> content
#let badge(verdict, words) = {
  let (strong, tint) = tones.at(verdict)
  box(
    fill: tint, stroke: 0.5pt + strong, radius: 1.5pt, inset: (x: 4pt), outset: (y: 0.28em),
    text(0.86em, strong, weight: "bold", upper(words)),
  )
}

/// (str | array | dictionary) -> str | content
#let cell(one) = {
  if type(one) != dictionary { return say(one) }
  if one.verdict != none {
    badge(one.verdict, one.text)
  } else if one.link != none {
    link(label("section-" + str(one.link)), text(navy, weight: "bold", say(one.text)))
  } else if one.tone != none {
    text(tones.at(one.tone).first(), weight: "bold", say(one.text))
  } else {
    say(one.text)
  }
  if one.note != none {
    linebreak()
    text(0.86em, soft, weight: "regular", say(one.note))
  }
}

/// Whether small print follows it. A block that cannot break takes that along to the next page.
/// (dictionary) -> bool
#let is-trailed(part) = part.at("trailed", default: false)

/// (dictionary) -> content
#let rows(part) = {
  set text(part.size * 1pt)
  set par(leading: 0.5em)
  set grid.cell(breakable: part.tall)
  let count = part.cells.len() / part.widths.len()
  let head(one) = grid.cell(fill: rgb("#edf1f6"), inset: (y: 4.5pt), text(navy, weight: "bold", cell(one)))
  let long = count > 6 or part.tall or part.dense
  block(above: 7pt, below: 7pt, breakable: long, sticky: not long and is-trailed(part), grid(
    columns: part.widths.map(width => width * 1pt),
    align: part.figures.map(figures => if figures { right } else { left }),
    inset: (x: 4.5pt, y: if part.dense { 2.6pt } else { 4.3pt }),
    stroke: (bottom: 0.4pt + rule),
    grid.header(..part.head.map(head)),
    ..part.cells.map(cell),
  ))
}

/// (dictionary) -> content
#let facts(part) = {
  let pair((name, value)) = (text(soft, say(name)), say(value))
  let blank = if calc.odd(part.facts.len()) and part.across == 2 { ([], []) } else { () }
  let long = part.across == 1 or part.facts.len() > 24
  block(above: 7pt, below: 7pt, breakable: long, sticky: not long and is-trailed(part), grid(
    columns: if part.across == 2 { (78pt, 1fr, 78pt, 1fr) } else { (110pt, 1fr) },
    inset: (right: 6pt, y: 4.5pt),
    stroke: (bottom: 0.4pt + rule),
    ..part.facts.map(pair).flatten(), ..blank,
  ))
}

/// (dictionary) -> content
#let notice(part) = {
  let (strong, tint) = tones.at(part.tone)
  block(width: 100%, above: 8pt, below: 8pt, fill: tint, stroke: (left: 2.5pt + strong), inset: (x: 10pt, y: 8pt), {
    block(sticky: true, below: 6pt, text(strong, weight: "bold", say(part.title)))
    list(..part.items.map(say))
  })
}

/// (dictionary) -> content
#let drawing(one) = image(one.file, width: one.width * 1pt)

/// Each page that has some of the charts has their legend.
/// (dictionary) -> content
#let charts(part) = {
  let key((swatch, name)) = box(inset: (right: 8pt), {
    box(baseline: 0.7pt, drawing(swatch))
    h(3pt)
    say(name)
  })
  let legend = pad(left: 28pt, text(7pt, soft, part.legend.map(key).join(sym.zws)))
  let line(charts) = grid.cell(breakable: false, inset: (y: 4pt), stack(dir: ltr, ..charts.map(drawing)))
  block(above: 5pt, below: 9pt, grid(columns: 1fr, ..part.charts.chunks(part.across).map(line), grid.footer(legend)))
}

/// As large as fits `width` and `height`.
/// (dictionary, length, length) -> content
#let photograph(one, width, height) = if one.file == none {
  block(width: width, inset: 12pt, stroke: 0.4pt + rule, text(7pt, soft)[This picture cannot be shown.])
} else {
  image(one.file, width: calc.min(width, height * one.aspect))
}

/// (dictionary) -> content
#let pictures(part) = {
  let width = (page-width - 10pt * (part.across - 1)) / part.across
  let height = 1.15 * width
  // A defect's only photograph has room to be larger.
  if part.across == 2 and part.pictures.len() == 1 { width *= 1.5 }
  let framed(one) = {
    block(below: 4pt, stroke: 0.4pt + rule, photograph(one, width, height))
    text(7pt, soft, { if report.simulated != none [SIMULATED. ]; say(one.caption) })
  }
  for line in part.pictures.chunks(part.across) {
    block(above: 8pt, below: 8pt, breakable: false, grid(
      columns: (width,) * line.len(), column-gutter: 10pt,
      ..line.map(framed),
    ))
  }
}

/// (dictionary) -> content
#let maps(part) = for line in part.maps.chunks(2) {
  let keyed(one) = {
    block(below: 2pt, drawing(one.drawing))
    set text(7.5pt)
    pad(left: 23pt, right: 8pt, {
      block(below: 5pt, text(weight: "bold", say(one.caption)))
      enum(spacing: 4pt, ..one.marks.map(say))
    })
  }
  let long = line.any(one => one.marks.len() > 20)
  block(above: 6pt, below: 9pt, breakable: long, grid(columns: (1fr, 1fr), ..line.map(keyed)))
}

/// (int) -> str
#let appendix-number(index) = "A." + str(index + 1)

/// Words that follow a heading stay with what follows them.
/// (array) -> content
#let blocks(parts) = for (index, part) in parts.enumerate() {
  let leads = index + 1 < parts.len() and (index == 0 or parts.at(index - 1).is == "heading")
  let trailed = index + 1 < parts.len() and parts.at(index + 1).is in ("remark", "pointer")
  let drawn = (
    heading: part => heading(level: 2, outlined: false, bookmarked: true, say(part.text)),
    text: part => block(sticky: leads, say(part.text)),
    remark: part => block(sticky: leads or trailed, text(7.5pt, soft, say(part.text))),
    pointer: part => block(text(7.5pt, soft, link(label("appendix-" + str(part.index)))[
      #say(part.text): see appendix #text(navy, weight: "bold", appendix-number(part.index)).
    ])),
    list: part => list(..part.items.map(say)),
    facts: facts, notice: notice, table: rows, charts: charts, pictures: pictures, maps: maps,
  )
  drawn.at(part.is)(part + (trailed: trailed))
}

// The director's report. All its words come as JSON strings, which Typst never reads as markup.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, rule, accent) = (rgb("#1c2430"), rgb("#5b6675"), rgb("#d5dae1"), rgb("#1f5fa8"))
#let tones = (good: rgb("#1c7443"), bad: rgb("#b3261e"), "none": muted)

#set document(title: report.title, date: none)
#set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: report.language, number-width: "tabular")
#set par(leading: 0.5em, spacing: 0.6em)
#set page(paper: "a4", margin: (x: 16mm, top: 16mm, bottom: 20mm), footer: context {
  set text(8pt, fill: muted)
  grid(columns: (1fr, auto), gutter: 4mm, [#report.title · #report.made], counter(page).display("1 / 1", both: true))
})
#show heading: it => block(above: 7mm, below: 3mm, sticky: true, width: 100%, inset: (bottom: 1.5mm),
  stroke: (bottom: 0.6pt + accent), text(13pt, fill: accent, it.body))
// A very long name may break anywhere, or it would run over its neighbours.
#show regex("\S{24,}"): it => it.text.clusters().map(box).join()

#show regex("α_[TB]"): it => [α#sub(it.text.last())]

#let note(words) = if words != "" { par(text(8.5pt, fill: muted, words)) }
#let caption(words) = block(below: 2mm, sticky: true, strong(words))

#let card(it) = {
  par(text(9pt, weight: "bold", it.label))
  block(above: 2.5mm, below: 2.5mm, {
    text(if it.tone == "none" { 12pt } else { 18pt }, fill: tones.at(it.tone, default: ink), it.value)
    [ ] + text(9pt, fill: muted, it.unit)
  })
  for words in it.lines { note(words) }
}

#let listing(it) = layout(size => {
  caption(it.title)
  if it.rows.len() > 0 {
    set text(9pt)
    table(
      columns: (1fr,) + (if size.width > 120mm { 1fr } else { auto },) * (it.headings.len() - 1),
      align: (x, y) => (if true in it.numeric.slice(0, x + 1) { right } else { left }) + (if y == 0 { bottom } else { top }),
      inset: (x: 1.5mm, y: 1.4mm),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt + muted } else { 0.4pt + rule }),
      table.header(..it.headings.enumerate().map(((x, words)) => text(8pt, fill: muted,
        if x == 0 or size.width > 120mm { words } else { context box(width: calc.min(measure(words).width + 1pt, 19mm), words) }))),
      ..it.rows.flatten(),
    )
  }
  note(it.note)
})

#let chart(it) = block(breakable: false, {
  caption(it.title)
  if it.series.len() > 0 {
    let colours = it.series.map(each => each.colour).dedup().filter(name => name != "muted")
    let colour(each) = if each.colour == "muted" { rgb("#b9c2cd") } else {
      (accent, rgb("#c9711a")).at(calc.rem(colours.position(name => name == each.colour), 2))
    }
    set text(7.5pt, fill: muted)
    block(below: 2mm, height: 3mm, it.unit + h(1fr) + for each in it.series.filter(each => each.name != "") {
      h(3mm) + box(square(size: 2mm, fill: colour(each))) + h(1mm) + each.name
    })
    layout(size => {
      let margin = calc.max(..it.ticks.map(tick => measure(tick).width)) + 1.5mm
      let (wide, high) = (size.width - margin, 32mm)
      let at(x, y) = (margin + x * wide, (1 - y) * high)
      let put(x, y, body) = place(dx: x, dy: y, body)
      box(width: size.width, height: high + 7mm, {
        for (step, tick) in it.ticks.enumerate() {
          let y = step / (it.ticks.len() - 1)
          place(line(start: at(0, y), end: at(1, y), stroke: 0.4pt + rule))
          put(0mm, (1 - y) * high - 0.9mm, box(width: margin - 1.5mm, align(right, tick)))
        }
        let slot = wide / it.categories.len()
        for (step, name) in it.categories.enumerate() {
          put(margin + step * slot, high + 1.5mm, box(width: slot, align(center, text(7pt,
            if it.categories.len() > 6 { name.split(" ").join(linebreak()) } else { name }))))
        }
        for each in it.series {
          let before = none
          for (x, y, lower, upper) in each.points {
            if y != none and each.width != none {
              put(..at(x - each.width / 2, calc.max(y, it.zero)),
                rect(width: each.width * wide, height: calc.abs(y - it.zero) * high, fill: colour(each)))
            } else if y != none {
              let pen = (paint: colour(each), thickness: if each.dash { 0.7pt } else { 1.2pt },
                dash: if each.dash { "dotted" } else { none })
              if before != none { place(line(start: before, end: at(x, y), stroke: pen)) }
              let (dx, dy) = at(x, y)
              if not each.dash { put(dx - 0.6mm, dy - 0.6mm, circle(radius: 0.6mm, fill: colour(each))) }
            }
            before = if y != none { at(x, y) }
            if lower != none { place(line(start: at(x, lower), end: at(x, upper), stroke: 0.6pt + ink)) }
          }
        }
      })
    })
  }
  note(it.note)
})

#let draw = (card: card, table: listing, chart: chart, text: it => par(text(9.5pt, it.text)))

#block(below: 3mm, text(22pt, weight: "bold", report.title))
#block(below: 5mm, text(12pt, fill: muted, report.lead))
#for notice in report.notices { block(fill: rgb("#fdf3dc"), inset: 2.5mm, width: 100%, notice) }

#for section in report.sections {
  if section.title != "" { heading(section.title) }
  for row in section.rows {
    let cards = row.first().kind == "card"
    block(below: 5mm, breakable: row.len() == 1 and row.first().at("rows", default: ()).len() > 15, grid(
      columns: (1fr,) * row.len(),
      gutter: if cards { 2.5mm } else { 7mm },
      inset: if cards { 2.5mm } else { 0mm },
      fill: if cards { rgb("#f2f5f9") },
      ..row.map(it => draw.at(it.kind)(it)),
    ))
  }
}

package study

import (
	"bufio"
	"cmp"
	"fmt"
	"html"
	"net/url"
	"slices"
	"strings"
)

const indexHead = `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>acpd batch</title>
<style>
body { font: 14px/1.4 system-ui, sans-serif; margin: 1.5em; color: #222; background: #fff }
main { display: grid; grid-template-columns: repeat(auto-fill, 320px); gap: 2em 1.5em }
section { border-top: 4px solid; overflow-wrap: anywhere }
h1 { font-size: 1.3em } h2 { font-size: 1.1em; margin: .4em 0 }
p { margin: .3em 0; color: #222 } .note { color: #666 }
.good { color: #1a7340 } .doubtful { color: #9a6400 } .poor, .failed { color: #b3261e }
h2 a { color: #222 }
</style>
`

// writeIndex writes a page with a card for each specimen, those that most need a look first.
func writeIndex(w *bufio.Writer, records []*Record) {
	records = slices.Clone(records)
	slices.SortStableFunc(records, func(a, b *Record) int {
		return cmp.Or(byConcern(a, b), cmp.Compare(a.agreement(), b.agreement()))
	})
	count := map[string]int{}
	for _, r := range records {
		count[r.Verdict]++
	}
	fmt.Fprintf(w, "%s<h1>Specimens: %d</h1>\n<p>", indexHead, len(records))
	for _, verdict := range verdicts {
		if count[verdict] > 0 {
			fmt.Fprintf(w, `<span class="%s">%d %[1]s</span> · `, verdict, count[verdict])
		}
	}
	fmt.Fprintf(w, "<a href=\"%s\">%[1]s</a></p><br>\n<main>\n", SummaryName)
	for _, r := range records {
		r.writeCard(w)
	}
	w.WriteString("</main>\n</html>\n")
}

func (r *Record) agreement() float64 {
	if r.Fit == nil {
		return 0
	}
	return r.Fit.Agreement
}

func (r *Record) writeCard(w *bufio.Writer) {
	name, verdict := escape(r.Name), escape(r.Verdict)
	fmt.Fprintf(w, "<section class=\"%s\">\n", verdict)
	if f := r.Fit; f == nil {
		fmt.Fprintf(w, "<h2>%s: %s</h2>\n", name, verdict)
	} else {
		fmt.Fprintf(w, "<h2><a href=\"%s\">%s</a>: %s</h2>\n", r.link(r.Picture), name, verdict)
		fmt.Fprintf(w, "<a href=\"%s\"><img src=\"%s\" width=\"320\" height=\"160\" loading=\"lazy\" alt=\"The fit\"></a>\n", r.link(r.Picture), r.link(r.Thumbnail))
		fmt.Fprintf(w, "<p class=\"note\">Mean distance %.3g there, %.3g back<br>Agreement %.2f · strain %.2f · %.2f s</p>\n",
			f.MovingToFixed.Mean, f.FixedToMoving.Mean, f.Agreement, f.Strain, r.Seconds)
	}
	for _, reason := range r.Reasons {
		fmt.Fprintf(w, "<p>%s</p>\n", escape(reason))
	}
	for _, warning := range slices.Concat(r.Warnings, r.Notes) {
		fmt.Fprintf(w, "<p class=\"note\">%s</p>\n", escape(warning))
	}
	w.WriteString("</section>\n")
}

// link starts with a dot, so that a name with a colon is never taken for a scheme.
func (r *Record) link(file string) string {
	return escape("./" + url.PathEscape(r.Name) + "/" + url.PathEscape(file))
}

func escape(text string) string { return html.EscapeString(strings.ToValidUTF8(text, "\uFFFD")) }

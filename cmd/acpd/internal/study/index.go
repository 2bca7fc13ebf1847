package study

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// writeIndex writes a page with a card for each specimen, those that most need a
// look first. It links to the tables, and to the mean if there is one.
func writeIndex(w *bufio.Writer, records []*Record, tables []string, mean *Mean) {
	count := map[string]int{}
	var templates []string
	for _, r := range records {
		count[r.Verdict]++
		for _, t := range r.Templates {
			if name := escape(t.File); !slices.Contains(templates, name) {
				templates = append(templates, name)
			}
		}
	}
	fmt.Fprintf(w, head, "acpd batch")
	fmt.Fprintf(w, "<h1>Specimens: %d</h1>\n<p>", len(records))
	for _, verdict := range verdicts {
		if count[verdict] > 0 {
			fmt.Fprintf(w, `<span class="%s">%d %[1]s</span> · `, verdict, count[verdict])
		}
	}
	fmt.Fprintf(w, "%s</p>\n", fileLinks(".", append([]string{SummaryName}, tables...)))
	if len(templates) == 1 {
		fmt.Fprintf(w, "<p>Template: %s</p>\n", templates[0])
	} else if len(templates) > 1 {
		fmt.Fprintf(w, "<p>Templates: %s</p>\n", strings.Join(templates, ", "))
	}
	if mean != nil {
		mean.describe(w, records)
	}
	w.WriteString(legend + "<main>\n")
	records = slices.Clone(records)
	slices.SortStableFunc(records, func(a, b *Record) int {
		return cmp.Or(byConcern(a, b), cmp.Compare(a.agreement(), b.agreement()))
	})
	for _, r := range records {
		r.writeCard(w)
	}
	w.WriteString("</main>\n</html>\n")
}

func (m *Mean) describe(w *bufio.Writer, records []*Record) {
	fmt.Fprintf(w, "<p>Mean shape of %d: %s</p>\n", m.Specimens, fileLinks(".", m.Files))
	if m.Records != fingerprintOf(records) {
		w.WriteString("<p class=\"poor\">The specimens have changed since. Run the batch with -mean again.</p>\n")
	}
	if len(m.Shares) > 0 {
		fmt.Fprintf(w, "<p class=\"note\">Shares of the variance: %s</p>\n", m.ShareList())
	}
	if len(m.LeftOut) > 0 {
		fmt.Fprintf(w, "<p class=\"note\">Left out of the mean: %s</p>\n", escape(strings.Join(m.LeftOut, ", ")))
	}
}

// ShareList gives each leading mode's share of the variance, in words.
func (m *Mean) ShareList() string {
	var shares []string
	for k, share := range m.Shares {
		shares = append(shares, fmt.Sprintf("pc%d %.1f%%", k+1, 100*share))
	}
	return strings.Join(shares, ", ")
}

func (r *Record) agreement() float64 {
	if r.Fit == nil {
		return 0
	}
	return r.Fit.Agreement
}

func (r *Record) writeCard(w *bufio.Writer) {
	const mostLinks = 12 // the specimen's own page has them all
	name, verdict, folder := escape(r.Name), escape(r.Verdict), address(".", r.Name)
	fmt.Fprintf(w, "<section class=\"%s\">\n", verdict)
	if r.Fit == nil {
		fmt.Fprintf(w, "<h2>%s: %s</h2>\n", name, verdict)
		r.writeFindings(w)
		fmt.Fprintf(w, "<p class=\"note\">%s</p>\n</section>\n", link(".", r.Name+failedSuffix, "The record of the failure"))
		return
	}
	page := cmp.Or(r.Page, r.Picture)
	fmt.Fprintf(w, "<h2>%s: %s</h2>\n", link(folder, page, name), verdict)
	if isPage(r.Picture) {
		page = r.Picture
	}
	fmt.Fprintln(w, link(folder, page, r.thumbnail(folder)))
	r.writeFindings(w)
	files := fileLinks(folder, r.results())
	if len(r.Files) > mostLinks && r.Page != "" {
		files = link(folder, r.Page, "Each template's fit and files")
	}
	fmt.Fprintf(w, "<p class=\"note\">%s</p>\n</section>\n", files)
}

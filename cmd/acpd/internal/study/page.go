package study

import (
	"bufio"
	"fmt"
	"html"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/internal/plot"
)

// head takes the title.
const head = `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
body { font: 14px/1.4 system-ui, sans-serif; margin: 1.2em; color: #222; background: #fff; overflow-wrap: anywhere }
main { display: grid; grid-template-columns: repeat(auto-fill, min(320px, 100%%)); gap: 2em 1.5em; margin-top: 1.5em }
section { border-top: 4px solid } img { max-width: 100%%; height: auto }
h1 { font-size: 1.3em } h2 { font-size: 1.1em; margin: .4em 0 }
p, ul { margin: .3em 0; max-width: 60em; color: #222 } ul { padding-left: 1.2em } .note { color: #666 }
.good { color: #1a7340 } .doubtful { color: #9a6400 } .poor, .failed { color: #b3261e }
h2 a { color: #222 }
</style>
`

const legend = `<p class="note">Distances are means to the nearest point, in the specimen's units. Template to specimen is large where the fit
lies off the specimen, and specimen to template where it missed a part. Agreement is 1 at best. Strain is 0 if no part had to stretch.
Pictures show the specimen in blue under the fitted template in orange, then the template coloured by where each point started.</p>
`

// WritePage writes the page in a specimen's own folder.
func (r *Record) WritePage(w *bufio.Writer) error {
	fmt.Fprintf(w, head, escape(r.Name))
	fmt.Fprintf(w, "<p>%s</p>\n<h1 class=\"%s\">%s: %[2]s</h1>\n", link("..", IndexName, "← All specimens"), escape(r.Verdict), escape(r.Name))
	r.writeFindings(w)
	picture := r.thumbnail(".")
	if strings.EqualFold(filepath.Ext(r.Picture), ".svg") {
		picture = fmt.Sprintf(`<img src="%s" alt="The fit">`, escape(address(".", r.Picture)))
	}
	fmt.Fprintf(w, "<p>%s</p>\n", link(".", r.Picture, picture))
	if len(r.Templates) > 1 {
		w.WriteString("<h2>Templates</h2>\n<ul>\n")
		for _, t := range r.Templates {
			use := "left out"
			if t.Used {
				use = "used"
			}
			fmt.Fprintf(w, "<li>%s: <span class=\"%s\">%[2]s</span>, %s\n", link(".", t.Picture, escape(t.File)), escape(t.Verdict), use)
		}
		w.WriteString("</ul>\n")
	}
	fmt.Fprintf(w, "<h2>Files</h2>\n<p>%s</p>\n%s</html>\n", fileLinks(".", r.results()), legend)
	return nil
}

// writeFindings writes what both the card and the page say of a specimen.
func (r *Record) writeFindings(w *bufio.Writer) {
	causes, advice := r.Reasons, []string(nil)
	if r.Fit != nil {
		causes, advice = plot.Causes(r.Reasons)
	}
	if len(causes) > 0 {
		w.WriteString("<ul>\n")
		for _, cause := range causes {
			fmt.Fprintf(w, "<li>%s\n", escape(cause))
		}
		w.WriteString("</ul>\n")
	}
	for _, text := range advice {
		fmt.Fprintf(w, "<p>%s.</p>\n", escape(text))
	}
	for _, text := range slices.Concat(r.figureLines(), r.Warnings, r.Notes) {
		fmt.Fprintf(w, "<p class=\"note\">%s</p>\n", escape(text))
	}
}

func (r *Record) figureLines() (lines []string) {
	f := r.Fit
	if f == nil {
		return nil
	}
	lines = append(lines,
		fmt.Sprintf("Template to specimen %.3g, specimen to template %.3g", f.MovingToFixed.Mean, f.FixedToMoving.Mean),
		fmt.Sprintf("Agreement %.2f · strain %.2f · %.2f s", f.Agreement, f.Strain, r.Seconds))
	if i := slices.IndexFunc(r.Templates, func(t Template) bool { return t.Picture == r.Picture }); i >= 0 && len(r.Templates) > 1 {
		lines = append(lines, fmt.Sprintf("%d of %d templates used; shown is %s", r.templatesUsed(), len(r.Templates), r.Templates[i].File))
	}
	var unsure []string
	for _, l := range r.leastSure(3) {
		unsure = append(unsure, fmt.Sprintf("%s (%.2g)", l.Label, *l.Spread))
	}
	if unsure != nil {
		lines = append(lines, "Landmarks with the most spread: "+strings.Join(unsure, ", "))
	}
	if e := r.CarryError; e != nil {
		lines = append(lines, fmt.Sprintf("Landmarks are %.3g from the truth, and at most %.3g", e.Mean, e.Max))
	}
	return lines
}

// results lists the files that are more than parts of the pages.
func (r *Record) results() []string {
	return slices.DeleteFunc(slices.Clone(r.Files), func(name string) bool { return name == r.Page || name == r.Thumbnail })
}

func (r *Record) thumbnail(folder string) string {
	return fmt.Sprintf(`<img src="%s" width="320" height="160" loading="lazy" alt="The fit">`, escape(address(folder, r.Thumbnail)))
}

func isPage(name string) bool {
	return slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(name)))
}

// address starts with a folder's own, if only ".", so that a name with a colon
// is never taken for a scheme.
func address(folder, name string) string { return folder + "/" + url.PathEscape(name) }

func link(folder, name, markup string) string {
	return fmt.Sprintf(`<a href="%s">%s</a>`, escape(address(folder, name)), markup)
}

func fileLinks(folder string, names []string) string {
	var links []string
	for _, name := range names {
		links = append(links, link(folder, name, escape(name)))
	}
	return strings.Join(links, " · ")
}

func escape(text string) string { return html.EscapeString(strings.ToValidUTF8(text, "\uFFFD")) }

package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// headerReach is how far above the first complete row a header may be.
const headerReach = 2 * sampleRows

// preamble tells titles, counts and the header from the rows of data.
type preamble struct {
	*tableShape
	rows    []sampleRow
	numeric []int
	wanted  string
}

// tally counts the kinds of cell that a row has in the numeric columns.
func (p *preamble) tally(r *sampleRow) (kinds [number.WordCell + 1]int, numberLike int) {
	for _, j := range p.numeric {
		kind := r.kind(j)
		if kinds[kind]++; kind == number.NumberCell || kind == number.WordCell && number.StartsLikeNumber(r.cells[j]) {
			numberLike++
		}
	}
	return kinds, numberLike
}

// divide finds the header, and returns its line, or 0, and the first row of data.
func (p *preamble) divide() (headerLine, first int) {
	sure := slices.IndexFunc(p.rows, func(r sampleRow) bool {
		kinds, _ := p.tally(&r)
		return !r.comment && r.numbers > 0 && kinds[number.NumberCell] == len(p.numeric) && (len(p.columns) == 1 || !r.isCount())
	})
	if sure < 0 {
		sure = slices.IndexFunc(p.rows, func(r sampleRow) bool { return !r.comment && r.numbers > 0 && len(r.cells) == len(p.columns) })
	}
	header := p.findNamedHeader(sure)
	if header < 0 {
		header = p.findOtherHeader(sure)
	}
	for first = header + 1; first < sure && !p.mayBeData(&p.rows[first], header >= 0); {
		first++
	}
	if r := &p.rows[first]; header < 0 && first < sure && len(p.numeric) > 1 && isCount(r.cells) {
		r.width = 1 // a count that a spreadsheet has padded with empty cells
		first++
	}
	// The reader of rows decides on labels that look like comments.
	for first > header+1 && p.rows[first-1].comment {
		first--
	}
	if header < 0 {
		return 0, first
	}
	return p.rows[header].line, first
}

// mayBeData errs towards data: a damaged row must be refused, not skipped as a title.
func (p *preamble) mayBeData(r *sampleRow, belowHeader bool) bool {
	kinds, numberLike := p.tally(r)
	switch {
	case r.comment || r.isCount():
		return false
	case bytes.HasSuffix(r.cells[0], []byte(":")) && !(belowHeader && r.width >= len(p.columns)):
		return false // a note such as "Count: 12"
	case belowHeader:
		return numberLike > 0 || kinds[number.WordCell] == 0 && r.width >= len(p.columns)
	case !slices.Contains(r.kinds, number.WordCell), 2*r.numbers > len(r.cells):
		return true
	case kinds[number.WordCell] == 0 && numberLike > 0:
		return r.width >= len(p.columns) || 2*numberLike > len(p.numeric)
	}
	return r.width == len(p.columns) && 2*numberLike >= len(p.numeric) && numberLike > 0
}

// findNamedHeader looks above a row for a header that names the coordinates.
func (p *preamble) findNamedHeader(above int) int {
	// A row with numbers comes last: it may be data that has x for a label.
	var candidates []int
	for _, withNumbers := range []bool{false, true} {
		for i := above - 1; i >= max(0, above-headerReach); i-- {
			if (p.rows[i].numbers > 0) == withNumbers {
				candidates = append(candidates, i)
			}
		}
	}
	misfit := ""
	for _, i := range candidates {
		r := &p.rows[i]
		tries := []separator{p.sep}
		if r.comment || len(r.cells) != len(p.columns) { // it may be split unlike the rows
			tries = append(tries, separators...)
		}
		for _, sep := range tries {
			names, marker := headerNames(r, sep)
			names = p.withLastIndex(names, r)
			if !p.namesAxes(names, r) {
				continue
			}
			if fitted := p.fit(names, r.comment || sep != p.sep, above); fitted != nil {
				p.names, p.marker, p.named = fitted, marker, sep == p.sep
				return i
			}
			if !r.comment && sep == p.sep && len(names) > 1 {
				misfit = fmt.Sprintf("line %d: the header has %s, but line %d has %s", r.line,
					phrase.Counted(len(names), "name"), p.rows[above].line, phrase.Counted(len(p.rows[above].cells), "cell"))
			}
		}
	}
	if misfit != "" && p.sep == blanks {
		p.doubts = append(p.doubts, misfit+"; ignored the header")
	} else if misfit != "" {
		p.flaw = errors.New(misfit)
	}
	return -1
}

func (p *preamble) namesAxes(names []string, r *sampleRow) bool {
	has := func(axis int) bool {
		return slices.ContainsFunc(names, func(name string) bool { return model.AxisOf(name) == axis })
	}
	if p.wanted != "" && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, p.wanted) }) {
		return true
	}
	if axes, _ := conventionalAxes(names); axes != nil || has(0) && has(1) {
		return true
	}
	return !r.comment && len(names) >= len(p.columns) && slices.ContainsFunc(p.numeric, func(j int) bool { return model.AxisOf(names[j]) == 0 })
}

// withLastIndex gives an empty name back to a last column that numbers the rows.
func (p *preamble) withLastIndex(names []string, r *sampleRow) []string {
	if n := len(names); n > 1 && r.width == n+1 && len(p.columns) == n+1 && p.columns[n].rises() {
		return append(names, "")
	}
	return names
}

// fit returns a name for each column, or nil if the names are too few or too many.
func (p *preamble) fit(names []string, exactly bool, data int) []string {
	width := len(p.columns)
	numbersEnd := 0
	if len(p.numeric) > 0 {
		numbersEnd = p.numeric[len(p.numeric)-1] + 1
	}
	switch {
	case len(names) == width, len(names) > width && len(names) == p.rows[data].width:
		return names
	case len(names) == width-1 && (quotedRowNumber.Match(p.rows[data].text) || !exactly && p.leadsWithRowNames(data)):
		return append([]string{""}, names...) // as R writes it
	case exactly:
		return nil
	case len(names) > width && (p.sep != blanks || model.AxisOf(names[0]) == 0 && model.AxisOf(names[len(names)-1]) < 0 && len(names) == width+1):
		return names
	case len(names) < width && len(names) >= numbersEnd && p.sep == blanks:
		return append(names, "")[:max(len(names), numbersEnd+1)] // the last label has spaces in it
	case len(names) < width && len(names) >= numbersEnd:
		return append(names, make([]string, width-len(names))...)
	}
	return nil
}

// quotedRowNumber is a whole number in quotes, before numbers that have none.
var quotedRowNumber = regexp.MustCompile(`^"\d+"[^"]*\d`)

func (p *preamble) leadsWithRowNames(data int) bool {
	rows := slices.DeleteFunc(slices.Clone(p.rows[data:]), func(r sampleRow) bool { return r.comment })
	return !p.columns[0].numeric() || len(rows) > 1 && countsRows(len(rows), func(i int) float64 {
		v, _, _ := number.ReadCell(rows[i].cells[0])
		return v
	})
}

// findOtherHeader looks above a row for one that has a word for each numeric column.
func (p *preamble) findOtherHeader(above int) int {
	found := -1
	for i := above; i >= max(0, above-headerReach); i-- {
		r := &p.rows[i]
		if !r.comment && len(r.cells) == len(p.columns) && len(r.cells[0]) == 0 && isPandasHeader(r.cells[1:]) &&
			slices.ContainsFunc(p.rows[i+1:], func(below sampleRow) bool { return !below.comment }) {
			p.names, _ = headerNames(r, p.sep)
			return i
		}
		if i == above || r.comment || r.isCount() || bytes.HasPrefix(r.text, []byte("sep=")) || found < 0 && p.mayBeData(r, false) {
			continue
		}
		names, _ := headerNames(r, p.sep)
		names = p.withLastIndex(names, r)
		unnamed := func(j int) bool {
			isIndex := len(names) > 2 && j < len(names) && slices.Index(names, "") == j && p.columns[j].rises()
			return j > 0 && (j >= len(names) || names[j] == "") && !isIndex
		}
		if names = p.fit(names, p.sep == blanks, above); names == nil || r.numbers > 0 || slices.ContainsFunc(p.numeric, unnamed) {
			break
		}
		found, p.names = i, names
		if !slices.ContainsFunc(names, isUnit) {
			break
		}
	}
	return found
}

func isUnit(name string) bool {
	return name == "-" || slices.Contains(model.UnitWords, strings.ToLower(strings.Trim(name, "()[]")))
}

// headerNames splits a row as a header, which may be behind a comment mark.
func headerNames(r *sampleRow, sep separator) (names []string, marker string) {
	text := r.text
	if mark := commentMark(text); mark != "" {
		_, text, _ = bytes.Cut(text, []byte(strings.TrimSuffix(mark, "\n")))
		if marker = mark; text[0] == ' ' {
			marker += " "
		}
		if sep != blanks && text[0] == byte(sep) && len(r.cells[0]) == 1 {
			text, marker = r.text, "" // a column of row numbers named #
		}
	}
	cells, _ := sep.split(text, nil)
	for _, cell := range filled(cells) {
		name := string(cell)
		switch {
		case sep == blanks && len(names) > 0 && strings.IndexAny(name, "([") == 0 && !bytes.Contains(text, []byte(`"`+name[:1])):
			names[len(names)-1] += " " + name // a unit, as in x (mm)
		case sep == blanks && marker != "" && len(names) == 0 && strings.HasSuffix(name, ":"):
		default:
			names = append(names, name)
		}
	}
	return names, marker
}

package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// separator is the byte between a table's cells.
type separator byte

// blanks stands for any run of spaces and tabs.
const blanks separator = ' '

// separators is in order of preference.
var separators = []separator{'\t', ';', ',', '|', blanks}

// pads reports whether b is room round a cell.
func (sep separator) pads(b byte) bool { return b == ' ' || b == '\t' && sep != '\t' }

// split appends the cells of the first record of text, which ends with a line
// feed, and returns the record's size. That is 0 if a quote is still open at
// the end of text. It stops adding cells once they are over the limit.
func (sep separator) split(text []byte, cells [][]byte) (_ [][]byte, size int) {
	end := bytes.IndexByte(text, '\n')
	for at := 0; at <= end && len(cells) <= scan.MaxColumns; at++ {
		for sep.pads(text[at]) {
			at++
		}
		if at == end && sep == blanks {
			break
		}
		if text[at] == '"' {
			scope, comment := text, commentMark(text) != ""
			if comment {
				scope = text[:end+1]
			}
			cell, next := sep.unquote(scope, at)
			if next < 0 && !comment {
				return cells, 0
			}
			if next > 0 {
				if cells, at = append(cells, cell), next; at > end {
					end = at + bytes.IndexByte(text[at:], '\n')
				}
				continue
			}
		}
		cell := text[at:end]
		if sep == blanks {
			n := 0
			for n < len(cell) && !sep.pads(cell[n]) {
				n++
			}
			cell = cell[:n]
		} else if n := bytes.IndexByte(cell, byte(sep)); n >= 0 {
			cell = cell[:n]
		}
		at += len(cell)
		for len(cell) > 0 && sep.pads(cell[len(cell)-1]) {
			cell = cell[:len(cell)-1]
		}
		cells = append(cells, cell)
	}
	return cells, end + 1
}

// unquote reads the cell whose quote opens at text[open], and returns the place
// of the separator or line feed after it. That is -1 if the quote does not close,
// and 0 if more text follows it, so that the quotes are part of the cell.
func (sep separator) unquote(text []byte, open int) (cell []byte, next int) {
	doubled := false
	for next = open + 1; ; next++ {
		n := bytes.IndexByte(text[next:], '"')
		if n < 0 {
			return nil, -1
		}
		if next += n + 1; text[next] != '"' {
			break
		}
		doubled = true
	}
	cell = text[open+1 : next-1]
	for sep != blanks && sep.pads(text[next]) {
		next++
	}
	if b := text[next]; b != '\n' && b != byte(sep) && !sep.pads(b) {
		return nil, 0
	}
	if doubled {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	return cell, next
}

// commentMark returns what makes a line a comment, if anything. The fences that
// some files have round their rows count too.
func commentMark(line []byte) string {
	for len(line) > 0 && blanks.pads(line[0]) {
		line = line[1:]
	}
	if len(line) == 0 || '0' <= line[0] && line[0] <= '9' || line[0] == '-' {
		return ""
	}
	if line[0] == '#' && slices.ContainsFunc(number.MissingWords, func(word []byte) bool { return bytes.HasPrefix(line, word) }) {
		return ""
	}
	for _, mark := range [...]string{"#", "//", "%", "```", "{\n", "}\n", "\x1A\n"} {
		if len(line) >= len(mark) && string(line[:len(mark)]) == mark {
			return mark
		}
	}
	return ""
}

// mayBeLabel reports whether a comment could be a row that starts like "#12" or "#ff0000".
func mayBeLabel(line []byte) bool { return len(line) > 2 && line[0] == '#' && line[1] > '#' }

// cutRemark drops a comment that follows a number, as in "1 2 3 # tip".
func (sep separator) cutRemark(record []byte, cells [][]byte) (_ [][]byte, cut bool) {
	at := bytes.IndexByte(record, '#')
	if at < 1 || !blanks.pads(record[at-1]) || record[at+1] > ' ' || bytes.IndexByte(record[:at], '"') >= 0 {
		return cells, false
	}
	for i, cell := range cells {
		before, _, found := bytes.Cut(cell, []byte{'#'})
		switch {
		case !found:
		case sep == blanks && i > 0 && number.KindOf(cells[i-1]) == number.NumberCell:
			return cells[:i], true
		case number.KindOf(before) == number.NumberCell:
			return append(cells[:i], bytes.TrimSpace(before)), true
		default:
			return cells, false
		}
	}
	return cells, false
}

// filled returns cells without the empty ones at the end.
func filled(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// wholeRecords returns the size of the records that make up about the first
// target bytes of text, or 0 if not even one is complete.
func (sep separator) wholeRecords(text []byte, target int) int {
	text = text[:bytes.LastIndexByte(text, '\n')+1]
	size := len(text)
	if target < size {
		size = target + bytes.IndexByte(text[target:], '\n') + 1
	}
	if bytes.IndexByte(text[:size], '"') < 0 {
		return size
	}
	var cells [][]byte
	at := 0
	for n := 1; n > 0 && at < size; at += n {
		cells, n = sep.split(text[at:], cells[:0])
	}
	return at
}

// isFormula reports whether a spreadsheet would evaluate a cell of text.
func isFormula(cell []byte) bool {
	cell = bytes.TrimSpace(cell)
	return len(cell) > 1 && strings.IndexByte("=+-@", cell[0]) >= 0 && number.KindOf(cell) != number.NumberCell
}

// isSignedWord reports whether a cell is like -inf: a number to us, and a formula
// to a spreadsheet.
func isSignedWord(cell []byte) bool {
	return len(cell) > 1 && (cell[0] == '-' || cell[0] == '+') && cell[1] >= 'A'
}

// appendCell appends text so that it is read back as one cell.
func (sep separator) appendCell(out, cell []byte, isName bool) []byte {
	if bytes.IndexByte(cell, 0) >= 0 { // it would make the file look binary
		cell = bytes.ReplaceAll(cell, []byte{0}, []byte("\uFFFD"))
	}
	quote := sep == blanks
	if len(cell) > 0 {
		quote = bytes.ContainsAny(cell, "\",;|#\t\n") || commentMark(cell) != "" || cell[0] == ' ' || cell[len(cell)-1] == ' ' ||
			sep == blanks && (bytes.IndexByte(cell, ' ') >= 0 || isName && bytes.IndexAny(cell, "([") == 0)
	}
	if quote {
		out = append(out, '"')
	}
	if !quote {
		return append(out, cell...)
	}
	for _, b := range cell {
		if out = append(out, b); b == '"' {
			out = append(out, '"')
		}
	}
	return append(out, '"')
}

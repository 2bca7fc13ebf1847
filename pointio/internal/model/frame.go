package model

import "regexp"

// Frame is the anatomical directions of the axes, if a file states them.
type Frame string

// The frames. They differ in the signs of x and y.
const (
	Unstated Frame = ""
	LPS      Frame = "LPS"
	RAS      Frame = "RAS"
)

var spaceComment = regexp.MustCompile(`SPACE=(RAS|LPS)`)

// NoteSpace takes the frame from a comment that has 3D Slicer's SPACE=RAS or
// SPACE=LPS, unless the file has stated one already.
func (c *Contents) NoteSpace(comment string) {
	if match := spaceComment.FindStringSubmatch(comment); match != nil && c.Frame == Unstated {
		c.Frame = Frame(match[1])
	}
}

// Space returns the comment that states the frame, or "".
func (f Frame) Space() string {
	if f == Unstated {
		return ""
	}
	return "SPACE=" + string(f)
}

// Restate makes every SPACE= in a comment name this frame, or removes it if
// there is none, and reports whether the comment had one.
func (f Frame) Restate(comment string) (restated string, had bool) {
	if !spaceComment.MatchString(comment) {
		return comment, false
	}
	return spaceComment.ReplaceAllLiteralString(comment, f.Space()), true
}

// CutSpace returns the text on either side of the first SPACE= that names a frame.
func CutSpace(text []byte) (before, after []byte, found bool) {
	at := spaceComment.FindIndex(text)
	if at == nil {
		return text, nil, false
	}
	return text[:at[0]], text[at[1]:], true
}

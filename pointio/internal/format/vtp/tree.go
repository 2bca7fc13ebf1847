package vtp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

// node is an element of the file.
type node struct {
	name       string
	attributes []xml.Attr
	children   []*node
	text       []byte // what is not in its children
	whole      []byte // as the file has it
	offset     int
}

func (n *node) get(attribute string) string {
	for _, a := range n.attributes {
		if a.Name.Local == attribute {
			return a.Value
		}
	}
	return ""
}

// child returns the first child of a name, or an element that is empty.
func (n *node) child(name string) *node {
	for _, c := range n.children {
		if c.name == name {
			return c
		}
	}
	return &node{offset: n.offset}
}

func (n *node) errorf(format string, args ...any) error {
	return fmt.Errorf("offset %d: %w", n.offset, fmt.Errorf(format, args...))
}

// parse returns the root element. Appended data need not be XML, so its element
// gets the rest of the file as its text.
func parse(file []byte) (*node, error) {
	const mostElements, deepest = 1 << 18, 32
	input := bytes.NewReader(file)
	decoder := xml.NewDecoder(input)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open := []*node{{}}
	for elements, selfClosed := 0, false; ; {
		// The decoder is slow, and is shown only the tags.
		top, at := open[len(open)-1], len(file)-input.Len()
		if !selfClosed {
			text, _, _ := bytes.Cut(file[at:], []byte("<"))
			top.addText(text)
			at += len(text)
			input.Reset(file[at:])
		}
		token, err := decoder.Token()
		end := len(file) - input.Len()
		var syntax *xml.SyntaxError
		switch {
		case err != nil && end == len(file):
			return nil, fmt.Errorf("offset %d: the file ends before its VTKFile element does", end)
		case errors.As(err, &syntax):
			return nil, fmt.Errorf("offset %d: not valid XML: %.80q", end, syntax.Msg)
		case err != nil:
			return nil, fmt.Errorf("offset %d: not valid XML: %.80q", end, err.Error())
		}
		selfClosed = false
		switch t := token.(type) {
		case xml.StartElement:
			n := &node{name: t.Name.Local, attributes: t.Attr, offset: at}
			if elements++; elements > mostElements || len(open) > deepest {
				return nil, n.errorf("more elements than the limit of %d, or nested more than %d deep", mostElements, deepest)
			}
			top.children, open = append(top.children, n), append(open, n)
			if selfClosed = file[end-2] == '/'; n.name == "AppendedData" && !selfClosed {
				n.text = file[end:]
				return open[1], nil
			}
		case xml.EndElement:
			if top.whole, open = file[top.offset:end], open[:len(open)-1]; len(open) == 1 {
				return top, nil
			}
		case xml.CharData:
			top.addText(bytes.Clone(t))
		}
	}
}

func (n *node) addText(text []byte) {
	if text = bytes.TrimSpace(text); n.text == nil {
		n.text = text[:len(text):len(text)]
	} else if len(text) > 0 {
		n.text = append(append(n.text, ' '), text...)
	}
}

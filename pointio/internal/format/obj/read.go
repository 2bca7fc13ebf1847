// Package obj reads and writes Wavefront meshes.
package obj

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// objLayout keeps a normal once for each vertex that uses it, since a warp
// turns it differently at each. Such a pair is a use.
type objLayout struct {
	emit.Template
	normals    []model.Vector  // as the vn lines had them
	uses       []objUse        // distinct
	useNormals []*model.Column // the present normal of each use
	references []objReference

	leadsWithFrame bool
	unitLine       string // the comment that states the unit, which has a hole
}

type objUse struct{ vertex, normal int32 }

// objReference is a corner's number for its normal.
type objReference struct {
	use     int32
	written int32 // as the file had it, perhaps counting backwards
}

type objReader struct {
	*scan.Source
	*objLayout
	cloud    *model.Contents
	useOf    map[objUse]int32
	colours  model.ColourList
	texture  []float64 // u and v of each vt
	cornerUV []int32   // each corner's vt, or -1
	numbers  []float64
	leading  int                          // the lines of comment that start the file
	furthest [3]struct{ count, line int } // the highest reference to a v, a vt and a vn
}

var objLists = [3]string{"vertex", "texture coordinate", "normal"}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	if err := s.BeginText(); err != nil {
		return err
	}
	layout := new(objLayout)
	c.Dim, c.Points.Columns, c.Faces, c.Layout = 3, model.AxisColumns(3, model.F64), model.NewFaces(), layout
	r := &objReader{Source: s, objLayout: layout, cloud: c, useOf: map[objUse]int32{}}
	for {
		line, ok := r.nextStatement()
		if !ok {
			return r.finish()
		}
		if err := r.statement(line); err != nil {
			return s.Errorf("%w", err)
		}
		counts := r.counts()
		if err := s.CheckRows(max(counts[0], counts[1], counts[2], c.Faces.Rows, len(r.references)/4), "vertices, normals or faces"); err != nil {
			return err
		}
	}
}

// nextStatement joins the lines that end with a backslash.
func (r *objReader) nextStatement() ([]byte, bool) {
	line, ok := r.NextLine()
	var joined []byte
	for start := r.Line; ok && bytes.HasSuffix(line, []byte{'\\'}) && bytes.IndexByte(line, '#') < 0; {
		if joined = append(append(joined, line[:len(line)-1]...), ' '); len(joined) > scan.MaxLine {
			r.Err = scan.LineTooLong(start)
			return nil, false
		}
		line, _ = r.NextLine()
	}
	if joined != nil {
		line = append(joined, line...)
	}
	return line, ok
}

// counts returns how many v, vt and vn there have been.
func (r *objReader) counts() [3]int {
	return [3]int{len(r.cloud.Coords) / 3, len(r.texture) / 2, len(r.normals)}
}

func (r *objReader) statement(line []byte) error {
	c := r.cloud
	code, _, _ := bytes.Cut(line, []byte{'#'})
	rest := scan.Words(code)
	unread := func() []byte { return line[len(code)-len(rest):] }
	var v model.Vector
	switch keyword := rest.Next(); string(keyword) {
	case "v":
		if err := rest.Floats(v[:]); err != nil {
			return fmt.Errorf("a vertex: %w", err)
		}
		r.Add(keyword)
		r.AddHole(emit.PointHole, len(c.Coords)/3)
		c.Coords = append(c.Coords, v[:]...)
		r.numbers = rest.AllFloats(r.numbers[:0])
		if len(r.numbers) == 1 && r.numbers[0] == 1 { // the default weight
			r.numbers = r.numbers[:0]
		}
		r.colours.Add(r.numbers)
		line = unread()
	case "vn":
		if err := rest.Floats(v[:]); err != nil {
			return fmt.Errorf("a normal: %w", err)
		}
		r.Add(keyword)
		r.AddHole(emit.NormalHole, len(r.normals))
		r.normals = append(r.normals, v)
		line = unread()
	case "vt":
		r.numbers = append(rest.AllFloats(r.numbers[:0]), 0, 0)
		r.texture = append(r.texture, r.numbers[:2]...)
	case "f":
		return r.face(line, len(code)-len(rest), len(code))
	case "":
		if len(code) < len(line) && r.leading == r.Line-1 {
			r.leading++
		}
		r.comment(line)
		return nil
	case "o", "g":
		c.KeepPrivate("the names of objects and groups")
	case "mtllib", "usemtl":
		c.KeepPrivate("the materials")
	case "l", "p", "curv", "curv2", "surf":
		c.KeepPrivate("the lines and curves")
	case "V", scan.ByteOrderMark + "v":
		return fmt.Errorf("%s is not a keyword; a vertex starts with v", phrase.Excerpt(keyword))
	}
	r.EndLine(line)
	return nil
}

// face reads the corners in line[start:end], each v, v/vt, v//vn or v/vt/vn.
func (r *objReader) face(line []byte, start, end int) error {
	list, copied := r.cloud.Faces.Columns[0], 0
	for rest := scan.Words(line[start:end]); ; {
		corner := rest.Next()
		if len(corner) == 0 {
			break
		}
		var written, index [3]int
		var part []byte
		for k, parts := 0, corner; k < 3; k++ {
			part, index[k] = parts, -1
			if k < 2 {
				part, parts, _ = bytes.Cut(parts, []byte{'/'})
			}
			if k > 0 && len(part) == 0 {
				continue
			}
			var err error
			if written[k], index[k], err = r.resolve(part, k); err != nil {
				return fmt.Errorf("the corner %s: %w", phrase.Excerpt(corner), err)
			}
		}
		list.Add(float64(index[0]))
		r.cornerUV = append(r.cornerUV, int32(index[1]))
		if index[2] >= 0 {
			r.Add(line[copied : end-len(rest)-len(part)])
			copied = end - len(rest)
			r.AddHole(emit.ReferenceHole, len(r.references))
			r.references = append(r.references, objReference{r.use(index[0], index[2]), int32(written[2])})
		}
	}
	r.EndLine(line[copied:])
	list.EndRow()
	r.cloud.Faces.Rows++
	return nil
}

// resolve turns a reference to one of objLists into an index from 0.
func (r *objReader) resolve(word []byte, list int) (written, index int, err error) {
	written, err = strconv.Atoi(string(word))
	switch count := r.counts()[list]; {
	case err == nil && written == 0 && list > 0: // some programs mean "none" by it
		return 0, -1, nil
	case err != nil || written == 0 || written < -count || written > scan.MaxPoints:
		return 0, 0, fmt.Errorf("there is no %s %s", objLists[list], phrase.Excerpt(word))
	case written < 0:
		return written, count + written, nil
	case written > r.furthest[list].count:
		r.furthest[list].count, r.furthest[list].line = written, r.Line
	}
	return written, written - 1, nil
}

func (r *objReader) use(vertex, normal int) int32 {
	u := objUse{int32(vertex), int32(normal)}
	index, ok := r.useOf[u]
	if !ok {
		index = int32(len(r.uses))
		r.useOf[u], r.uses = index, append(r.uses, u)
	}
	return index
}

func (r *objReader) finish() error {
	c, counts := r.cloud, r.counts()
	if c.Frame == model.RAS && !r.leadsWithFrame && !strings.Contains(r.unitLine, c.Frame.Space()) {
		r.WarnOfHiddenFrame("among the comments that start the file")
	}
	for list, far := range r.furthest {
		// Exporters told to leave out normals or textures may still refer to them.
		if far.count > counts[list] && (list == 0 || counts[list] > 0) {
			return fmt.Errorf("line %d: a face has %s %d, but there are %d", far.line, objLists[list], far.count, counts[list])
		}
	}
	c.Points.Columns = append(c.Points.Columns, r.colours.Columns()...)
	if r.colours.Irregular {
		c.KeepPrivate("the weights or colours that only some vertices have")
	}
	if len(r.texture) > 0 {
		r.shareTexture()
	}
	if len(r.normals) > 0 {
		r.placeNormals()
	}
	return nil
}

// placeNormals gives every use its normal. If there is a normal for each
// vertex, one that no face uses belongs to the vertex with its number.
func (r *objReader) placeNormals() {
	c := r.cloud
	used := make([]bool, len(r.normals))
	for _, u := range r.uses {
		used[u.normal] = true
	}
	for i := 0; len(r.normals) == len(c.Coords)/3 && i < len(used); i++ {
		if !used[i] {
			r.uses = append(r.uses, objUse{int32(i), int32(i)})
		}
	}
	r.useNormals = model.NewNormalColumns()
	sites := model.NewColumn("", model.Other, model.I32)
	for _, u := range r.uses {
		model.AddValues(r.useNormals, r.normals[u.normal][:])
		sites.Add(float64(u.vertex))
	}
	if len(r.uses) == 0 {
		r.Warnf("its normals belong to no vertex, and will not move")
	}
	c.FindNormals(&model.Element{Rows: len(r.uses), Columns: r.useNormals}, sites)
}

// shareTexture offers other formats texture coordinates for each vertex, or
// else, if there are seams, for each corner.
func (r *objReader) shareTexture() {
	c := r.cloud
	list := c.Faces.Columns[0]
	uvOf := func(vt int32) [2]float64 { return [2]float64(r.texture[2*vt:]) }
	ofVertex := make([]int32, len(c.Coords)/3) // one more than the index
	byVertex := len(r.cornerUV) > 0
	for i, vt := range r.cornerUV {
		at := &ofVertex[list.Index(i)]
		byVertex = byVertex && vt >= 0 && (*at == 0 || uvOf(*at-1) == uvOf(vt))
		*at = vt + 1
	}
	if byVertex {
		columns := []*model.Column{model.NewDecimals(model.TextureU), model.NewDecimals(model.TextureV)}
		for _, vt := range ofVertex {
			uv := uvOf(max(vt, 1) - 1)
			model.AddValues(columns, uv[:])
		}
		c.Points.Columns = append(c.Points.Columns, columns...)
		return
	}
	col := model.NewDecimals(model.CornerTexture)
	col.Count, col.Length = 0, model.U8
	for row := range c.Faces.Rows {
		lo, hi := list.Span(row)
		for _, vt := range r.cornerUV[lo:hi] {
			if vt >= 0 {
				col.Add(uvOf(vt)[0])
				col.Add(uvOf(vt)[1])
			}
		}
		col.EndRow()
	}
	if len(col.Data) > 0 {
		c.Faces.Columns = append(c.Faces.Columns, col)
	} else {
		c.KeepPrivate("the texture coordinates that no face uses")
	}
}

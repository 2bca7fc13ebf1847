package pointio

import (
	"bytes"
	"fmt"
	"strconv"
)

// objLayout keeps a normal once for each vertex that uses it, since a warp
// turns it differently at each. Such a pair is a use.
type objLayout struct {
	template
	normals    []vector  // as the vn lines had them
	uses       []objUse  // distinct
	useNormals []*column // the present normal of each use
	references []objReference
}

type objUse struct{ vertex, normal int32 }

// objReference is a corner's number for its normal.
type objReference struct {
	use     int32
	written int32 // as the file had it, perhaps counting backwards
}

type objReader struct {
	*source
	*objLayout
	cloud    *Cloud
	useOf    map[objUse]int32
	colours  colourList
	texture  []float64 // u and v of each vt
	cornerUV []int32   // each corner's vt, or -1
	numbers  []float64
	furthest [3]struct{ count, line int } // the highest reference to a v, a vt and a vn
}

var objLists = [3]string{"vertex", "texture coordinate", "normal"}

func readOBJ(s *source, c *Cloud) error {
	if err := s.beginText(); err != nil {
		return err
	}
	c.dim, c.points.columns, c.faces, c.obj = 3, axisColumns(3, f64), newFaces(), new(objLayout)
	r := &objReader{source: s, objLayout: c.obj, cloud: c, useOf: map[objUse]int32{}}
	for {
		line, ok := r.nextStatement()
		if !ok {
			return r.finish()
		}
		if err := r.statement(line); err != nil {
			return s.errorf("%w", err)
		}
		counts := r.counts()
		if err := s.checkRows(max(counts[0], counts[1], counts[2], c.faces.rows, len(r.references)/4), "vertices, normals or faces"); err != nil {
			return err
		}
	}
}

// nextStatement joins the lines that end with a backslash.
func (r *objReader) nextStatement() ([]byte, bool) {
	line, ok := r.nextLine()
	var joined []byte
	for start := r.line; ok && bytes.HasSuffix(line, []byte{'\\'}) && bytes.IndexByte(line, '#') < 0; {
		if joined = append(append(joined, line[:len(line)-1]...), ' '); len(joined) > maxLine {
			r.err = lineTooLong(start)
			return nil, false
		}
		line, _ = r.nextLine()
	}
	if joined != nil {
		line = append(joined, line...)
	}
	return line, ok
}

// counts returns how many v, vt and vn there have been.
func (r *objReader) counts() [3]int {
	return [3]int{len(r.cloud.coords) / 3, len(r.texture) / 2, len(r.normals)}
}

func (r *objReader) statement(line []byte) error {
	c := r.cloud
	code, _, _ := bytes.Cut(line, []byte{'#'})
	rest := words(code)
	unread := func() []byte { return line[len(code)-len(rest):] }
	var v vector
	switch keyword := rest.next(); string(keyword) {
	case "v":
		if err := rest.floats(v[:]); err != nil {
			return fmt.Errorf("a vertex: %w", err)
		}
		r.add(keyword)
		r.addHole(pointHole, len(c.coords)/3)
		c.coords = append(c.coords, v[:]...)
		r.numbers = rest.allFloats(r.numbers[:0])
		if len(r.numbers) == 1 && r.numbers[0] == 1 { // the default weight
			r.numbers = r.numbers[:0]
		}
		r.colours.add(r.numbers)
		line = unread()
	case "vn":
		if err := rest.floats(v[:]); err != nil {
			return fmt.Errorf("a normal: %w", err)
		}
		r.add(keyword)
		r.addHole(normalHole, len(r.normals))
		r.normals = append(r.normals, v)
		line = unread()
	case "vt":
		r.numbers = append(rest.allFloats(r.numbers[:0]), 0, 0)
		r.texture = append(r.texture, r.numbers[:2]...)
	case "f":
		return r.face(line, len(code)-len(rest), len(code))
	case "o", "g":
		c.keepPrivate("the names of objects and groups")
	case "mtllib", "usemtl":
		c.keepPrivate("the materials")
	case "l", "p", "curv", "curv2", "surf":
		c.keepPrivate("the lines and curves")
	case "V", byteOrderMark + "v":
		return fmt.Errorf("%s is not a keyword; a vertex starts with v", excerpt(keyword))
	}
	r.endLine(line)
	return nil
}

// face reads the corners in line[start:end], each v, v/vt, v//vn or v/vt/vn.
func (r *objReader) face(line []byte, start, end int) error {
	list, copied := r.cloud.faces.columns[0], 0
	for rest := words(line[start:end]); ; {
		corner := rest.next()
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
				return fmt.Errorf("the corner %s: %w", excerpt(corner), err)
			}
		}
		list.add(float64(index[0]))
		r.cornerUV = append(r.cornerUV, int32(index[1]))
		if index[2] >= 0 {
			r.add(line[copied : end-len(rest)-len(part)])
			copied = end - len(rest)
			r.addHole(referenceHole, len(r.references))
			r.references = append(r.references, objReference{r.use(index[0], index[2]), int32(written[2])})
		}
	}
	r.endLine(line[copied:])
	list.endRow()
	r.cloud.faces.rows++
	return nil
}

// resolve turns a reference to one of objLists into an index from 0.
func (r *objReader) resolve(word []byte, list int) (written, index int, err error) {
	written, err = strconv.Atoi(string(word))
	switch count := r.counts()[list]; {
	case err == nil && written == 0 && list > 0: // some programs mean "none" by it
		return 0, -1, nil
	case err != nil || written == 0 || written < -count || written > maxPoints:
		return 0, 0, fmt.Errorf("there is no %s %s", objLists[list], excerpt(word))
	case written < 0:
		return written, count + written, nil
	case written > r.furthest[list].count:
		r.furthest[list].count, r.furthest[list].line = written, r.line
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
	for list, far := range r.furthest {
		// Exporters told to leave out normals or textures may still refer to them.
		if far.count > counts[list] && (list == 0 || counts[list] > 0) {
			return fmt.Errorf("line %d: a face has %s %d, but there are %d", far.line, objLists[list], far.count, counts[list])
		}
	}
	c.points.columns = append(c.points.columns, r.colours.columns()...)
	if r.colours.irregular {
		c.keepPrivate("the weights or colours that only some vertices have")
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
	for i := 0; len(r.normals) == len(c.coords)/3 && i < len(used); i++ {
		if !used[i] {
			r.uses = append(r.uses, objUse{int32(i), int32(i)})
		}
	}
	r.useNormals = newNormalColumns()
	sites := newColumn("", other, i32)
	for _, u := range r.uses {
		addValues(r.useNormals, r.normals[u.normal][:])
		sites.add(float64(u.vertex))
	}
	if len(r.uses) == 0 {
		r.warnf("its normals belong to no vertex, and will not move")
	}
	c.findNormals(&element{rows: len(r.uses), columns: r.useNormals}, sites)
}

// shareTexture offers other formats texture coordinates for each vertex, or
// else, if there are seams, for each corner.
func (r *objReader) shareTexture() {
	c := r.cloud
	list := c.faces.columns[0]
	uvOf := func(vt int32) [2]float64 { return [2]float64(r.texture[2*vt:]) }
	ofVertex := make([]int32, len(c.coords)/3) // one more than the index
	byVertex := len(r.cornerUV) > 0
	for i, vt := range r.cornerUV {
		at := &ofVertex[list.index(i)]
		byVertex = byVertex && vt >= 0 && (*at == 0 || uvOf(*at-1) == uvOf(vt))
		*at = vt + 1
	}
	if byVertex {
		columns := []*column{newDecimals(textureU), newDecimals(textureV)}
		for _, vt := range ofVertex {
			uv := uvOf(max(vt, 1) - 1)
			addValues(columns, uv[:])
		}
		c.points.columns = append(c.points.columns, columns...)
		return
	}
	col := newDecimals(cornerTexture)
	col.count, col.length = 0, u8
	for row := range c.faces.rows {
		lo, hi := list.span(row)
		for _, vt := range r.cornerUV[lo:hi] {
			if vt >= 0 {
				col.add(uvOf(vt)[0])
				col.add(uvOf(vt)[1])
			}
		}
		col.endRow()
	}
	if len(col.data) > 0 {
		c.faces.columns = append(c.faces.columns, col)
	} else {
		c.keepPrivate("the texture coordinates that no face uses")
	}
}

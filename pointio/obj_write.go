package pointio

func (p *plan) planOBJ() {
	if p.obj == nil {
		p.carryToOBJ()
		return
	}
	o := p.obj
	versions, numbers := o.splitNormals()
	p.addTemplate(&o.template, func(out []byte, kind holeKind, i int) []byte {
		switch {
		case kind == pointHole:
			return p.appendSpatial(out, i)
		case kind == referenceHole && numbers == nil:
			return appendInt(out, int(o.references[i].written))
		case kind == referenceHole:
			return appendInt(out, numbers[o.references[i].use])
		case len(versions[i]) == 0:
			return appendFloats(out, o.normals[i][:])
		}
		for k, use := range versions[i] {
			if k > 0 {
				out = append(out, "\nvn"...)
			}
			out = appendValues(out, o.useNormals, use)
		}
		return out
	})
}

// nearlyEqual is true of normals that differ only by rounding.
func nearlyEqual(a, b vector) bool { return !(a.minus(b).length() > 1e-9*a.length()) }

// splitNormals returns, for each vn, one use for each direction that it has
// come to have. If any has several, numbers is the new number of each use's vn.
func (o *objLayout) splitNormals() (versions [][]int, numbers []int) {
	if len(o.normals) == 0 {
		return nil, nil
	}
	field := normalField{parts: o.useNormals}
	versions, numbers = make([][]int, len(o.normals)), make([]int, len(o.uses))
	split := false
	for i, u := range o.uses {
		if known := versions[u.normal]; len(known) == 0 || !nearlyEqual(field.at(known[0]), field.at(i)) {
			numbers[i], versions[u.normal] = len(known), append(known, i)
			split = split || len(known) > 0
		}
	}
	if !split {
		return versions, nil
	}
	first, next := make([]int, len(versions)), 1
	for i, v := range versions {
		first[i] = next
		next += max(1, len(v))
	}
	for i, u := range o.uses {
		numbers[i] += first[u.normal]
	}
	return versions, numbers
}

// objPointNormals returns a normal for each vertex, unless some vertex has several.
func (p *plan) objPointNormals() []*column {
	o := p.obj
	if len(o.normals) == 0 {
		return nil
	}
	field := normalField{parts: o.useNormals}
	normals := make([]vector, p.points.rows)
	single := len(o.uses) > 0
	for i, u := range o.uses {
		at := &normals[u.vertex]
		single = single && (*at == vector{} || nearlyEqual(*at, field.at(i)))
		*at = field.at(i)
	}
	if !single {
		p.lost = append(p.lost, "the normals, which are not one to a vertex")
		return nil
	}
	columns := newNormalColumns()
	for _, n := range normals {
		addValues(columns, n[:])
	}
	return columns
}

func (p *plan) carryToOBJ() {
	from := p.carry()
	colours := claimColours(&from.points, false)
	normals := claim(&from.points, normalRoles...)
	var pointUV []*column
	cornerUV := claimCornerTexture(from)
	if cornerUV == nil {
		pointUV = claim(&from.points, textureRoles...)
	}
	p.loseRest(from)
	p.warnOfPadding()

	p.addRows(p.points.rows, 6, func(out []byte, row int) []byte {
		if out = p.appendSpatial(append(out, 'v'), row); colours != nil {
			out = colours.appendLevels(out, row)
		}
		return append(out, '\n')
	})
	addLines := func(keyword string, columns []*column) {
		if columns != nil {
			p.addRows(p.points.rows, len(columns), func(out []byte, row int) []byte {
				return append(appendValues(append(out, keyword...), columns, row), '\n')
			})
		}
	}
	addLines("vt", pointUV)
	addLines("vn", normals)
	if cornerUV != nil {
		columns := []*column{cornerUV}
		p.addRows(cornerUV.values()/2, 2, func(out []byte, i int) []byte {
			return append(appendValues(appendValues(append(out, "vt"...), columns, 2*i), columns, 2*i+1), '\n')
		})
	}
	if from.corners != nil {
		p.addOBJFaces(from.corners, cornerUV, pointUV != nil, normals != nil)
	}
}

// claimCornerTexture takes the faces' texture coordinates, if each has a pair
// for every corner or none.
func claimCornerTexture(from *cargo) *column {
	col := withRole(from.faces, cornerTexture)
	if col == nil {
		return nil
	}
	for row := range col.ends {
		lo, hi := col.span(row)
		if first, end := from.corners.span(row); hi > lo && hi-lo != 2*(end-first) {
			return nil
		}
	}
	return claim(&from.faces, cornerTexture)[0]
}

func (p *plan) addOBJFaces(list, cornerUV *column, pointUV, normals bool) {
	p.addRows(p.faces.rows, 9, func(out []byte, row int) []byte {
		out = append(out, 'f')
		lo, hi := list.span(row)
		for i := lo; i < hi; i++ {
			vertex, vt := list.index(i)+1, 0
			if pointUV {
				vt = vertex
			} else if cornerUV != nil {
				if first, end := cornerUV.span(row); end > first {
					vt = first/2 + i - lo + 1
				}
			}
			if out = appendInt(append(out, ' '), vertex); vt > 0 || normals {
				out = append(out, '/')
			}
			if vt > 0 {
				out = appendInt(out, vt)
			}
			if normals {
				out = appendInt(append(out, '/'), vertex)
			}
		}
		return append(out, '\n')
	})
}

package vtk

import (
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

// A section is an attribute whose heading is a keyword, a name and a type.
type section struct {
	keyword, attribute string
	components         int
}

var sections = []section{
	{"NORMALS", vtkdata.Normals, 3}, {"VECTORS", vtkdata.Vectors, 3}, {"TENSORS", vtkdata.Tensors, 9}, {"TENSORS6", vtkdata.Tensors, 6},
	{"GLOBAL_IDS", vtkdata.GlobalIDs, 1}, {"PEDIGREE_IDS", vtkdata.PedigreeIDs, 1}, {"EDGE_FLAGS", "EdgeFlag", 1},
}

// array reads values and the metadata that may follow them.
func (r *parser) array(name, typeName string, tuples, components int, of string) (*vtkdata.Array, error) {
	values, err := r.values(typeName, tuples, components, of)
	if err != nil {
		return nil, err
	}
	a := vtkdata.NewArray(name, components, values)
	a.TypeName, a.IsIDs = strings.ToLower(typeName), strings.EqualFold(typeName, idType)
	if r.takesLine("METADATA") {
		r.metadata(a)
	}
	return a, nil
}

// metadata reads up to a blank line.
func (r *parser) metadata(a *vtkdata.Array) {
	var keys [][]string
	for line := r.line(); strings.TrimSpace(line) != ""; line = r.line() {
		switch keyword, _, _ := strings.Cut(line, " "); {
		case keyword == "COMPONENT_NAMES" && keys == nil:
			for a.ComponentNames = nil; len(a.ComponentNames) < a.Components && len(r.rest) > 0; {
				a.ComponentNames = append(a.ComponentNames, unescape(r.line()))
			}
		case keyword == "NAME":
			keys = append(keys, []string{line})
		case keys != nil:
			keys[len(keys)-1] = append(keys[len(keys)-1], line)
		}
	}
	for _, lines := range keys {
		if name, _, _ := strings.Cut(strings.TrimPrefix(lines[0], "NAME "), " "); !vtkdata.IsCachedRange(name) {
			a.Information = append(a.Information, strings.Join(lines, "\n"))
		}
	}
}

func (r *parser) components(word []byte) (int, error) {
	return r.size(word, 1, scan.MaxColumns, "components")
}

func valuesOf(name string) string { return "values of " + phrase.Excerpt(name) }

// attribute reads an array of point or cell data.
func (r *parser) attribute(keyword string, tuples int, owner *[]*vtkdata.Array) (err error) {
	var typeName string
	var table *vtkdata.Table
	s, start := section{keyword, vtkdata.Scalars, 1}, r.rest
	name := unescape(string(r.word()))
	switch known := slices.IndexFunc(sections, func(s section) bool { return s.keyword == keyword }); {
	case known >= 0:
		s, typeName = sections[known], string(r.word())
	case keyword == "TEXTURE_COORDINATES":
		s.attribute = vtkdata.TCoords
		s.components, err = r.components(r.word())
		typeName = string(r.word())
	case keyword == "COLOR_SCALARS":
		s.components, err = r.components(r.word())
		typeName = colourType(r.binary)
	case keyword == "SCALARS":
		typeName = string(r.word())
		if ahead := *r; strings.TrimSpace(ahead.line()) != "" && !r.nextIs("LOOKUP_TABLE") {
			s.components, err = r.components(r.word())
		}
		if r.takes("LOOKUP_TABLE") {
			if name := unescape(string(r.word())); name != "default" {
				table = &vtkdata.Table{Name: name}
			}
		}
	default:
		r.rest = start
		return errUnknown
	}
	if err != nil {
		return err
	}
	a, err := r.array(name, typeName, tuples, s.components, valuesOf(name))
	if err != nil {
		return err
	}
	a.Attribute, a.Table, a.IsColour = s.attribute, table, keyword == "COLOR_SCALARS"
	if a.IsColour && !r.binary {
		levels, bytes := a.Values(), vtkdata.NewValues(model.U8, false)
		for i := range levels.Values() {
			if v := levels.Value(i); v > 0 {
				bytes.Add(math.Round(255 * min(v, 1)))
			} else {
				bytes.Add(0)
			}
		}
		levels.Kind, levels.Stored, levels.Data = model.U8, model.U8, bytes.Data
	}
	*owner = append(*owner, a)
	return nil
}

func (r *parser) nextIs(keyword string) bool {
	ahead := *r
	return ahead.takes(keyword)
}

// colourType is that of colours, which run to 255 in binary files and to 1 in text.
func colourType(binary bool) string {
	if binary {
		return "unsigned_char"
	}
	return "float"
}

// table reads a lookup table, and gives it to the scalars that name it.
func (r *parser) table(arrays []*vtkdata.Array) error {
	table := &vtkdata.Table{Name: unescape(string(r.word()))}
	n, err := r.count("colours")
	if err != nil {
		return err
	}
	if table.Colours, err = r.values(colourType(r.binary), n, 4, "colours"); err != nil {
		return err
	}
	const lookBack = 64 // bounds the work for a file of nothing but tables
	for i := len(arrays) - 1; i >= max(0, len(arrays)-lookBack); i-- {
		if a := arrays[i]; a.Table != nil && a.Table.Name == table.Name || a.Table == nil && a.Attribute == vtkdata.Scalars && table.Name == "default" {
			a.Table = table
			return nil
		}
	}
	r.source.Warnf("ignored the lookup table %s, which no scalars before it name", phrase.Excerpt(table.Name))
	return nil
}

func (r *parser) field(owner *[]*vtkdata.Array) error {
	r.word() // its name, which VTK does not keep either
	n, err := r.size(r.word(), 0, scan.MaxColumns, "arrays")
	if err != nil {
		return err
	}
	for range n {
		if r.takesLine("NULL_ARRAY") {
			continue
		}
		name := unescape(string(r.word()))
		components, err := r.components(r.word())
		if err != nil {
			return err
		}
		tuples, err := r.count(valuesOf(name))
		if err != nil {
			return err
		}
		a, err := r.array(name, string(r.word()), tuples, components, valuesOf(name))
		if err != nil {
			return err
		}
		*owner = append(*owner, a)
	}
	return nil
}

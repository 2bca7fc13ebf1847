package model

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Role is what a column means, whatever its format calls it.
type Role uint8

const (
	Other Role = iota
	Coordinate
	NormalX
	NormalY
	NormalZ
	Red
	Green
	Blue
	Alpha
	TextureU
	TextureV
	Status        // says which landmarks are placed, as their coordinates do too
	Padding       // bytes that only align the others
	PackedColour  // PCD's four bytes in one value
	Corners       // a face's points
	CornerTexture // u and v for each of a face's corners
)

// roleNames has the usual name first.
var roleNames = [...][]string{
	NormalX:       {"nx", "normalx", "xnormal", "normx", "normalsx", "normals0"},
	NormalY:       {"ny", "normaly", "ynormal", "normy", "normalsy", "normals1"},
	NormalZ:       {"nz", "normalz", "znormal", "normz", "normalsz", "normals2"},
	Red:           {"red", "r", "diffusered"},
	Green:         {"green", "g", "diffusegreen"},
	Blue:          {"blue", "b", "diffuseblue"},
	Alpha:         {"alpha", "diffusealpha"},
	TextureU:      {"s", "u", "textureu", "textures"},
	TextureV:      {"t", "v", "texturev", "texturet"},
	Corners:       {"vertexindices", "vertexindex"},
	CornerTexture: {"texcoord"},
}

func (r Role) String() string { return roleNames[r][0] }

func (r Role) IsNormal() bool { return NormalX <= r && r <= NormalZ }
func (r Role) IsColour() bool { return Red <= r && r <= Alpha }

var bracketed = regexp.MustCompile(`[(\[{（][^)\]}）]*.?`)

// NameWords returns the words of a column's name in lower case, without a unit
// or remark in brackets.
func NameWords(name string) []string {
	if strings.IndexAny(name, "([{（") > 0 {
		name = bracketed.ReplaceAllString(name, " ")
	}
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// AssignRoles gives columns the roles that their names suggest. A role goes to
// one column, and only along with its fellows: a lone r is a radius, not red.
func AssignRoles(columns []*Column, candidates ...[]Role) {
	named := map[Role]*Column{}
	for _, c := range columns {
		key := strings.Join(NameWords(c.Name), "")
		r := Role(max(0, slices.IndexFunc(roleNames[:], func(names []string) bool { return slices.Contains(names, key) })))
		if c.Role == Other && named[r] == nil && c.Count <= 1 && c.IsList() == (r >= Corners) {
			named[r] = c
		}
	}
	for _, group := range candidates {
		if !slices.ContainsFunc(group, func(r Role) bool { return named[r] == nil }) {
			for _, r := range group {
				named[r].Role = r
			}
		}
	}
}

var (
	NormalRoles  = []Role{NormalX, NormalY, NormalZ}
	RGBRoles     = []Role{Red, Green, Blue}
	RGBARoles    = []Role{Red, Green, Blue, Alpha}
	TextureRoles = []Role{TextureU, TextureV}
)

// AssignPointRoles finds the normals and colours of points of some dimension.
func AssignPointRoles(columns []*Column, dim int) {
	AssignRoles(columns, NormalRoles, NormalRoles[:min(max(dim, 2), 3)], RGBRoles, RGBARoles)
}

var (
	UnitWords = strings.Fields("m mm cm dm km um µm μm nm micron microns meter meters metre metres in inch inches ft feet px pixel pixels voxel voxels deg degrees")
	axisWords = strings.Fields("pos position coord coords coordinate coordinates point points axis loc location")
)

// AxisOf returns 0, 1 or 2 for names such as "x", "Y (mm)" and "pos_z", and else -1.
func AxisOf(name string) int {
	if axis := slices.Index([]string{"Points:0", "Points:1", "Points:2"}, name); axis >= 0 {
		return axis // as ParaView has them
	}
	parts := slices.DeleteFunc(NameWords(name), func(word string) bool {
		return slices.Contains(UnitWords, word) || slices.Contains(axisWords, word)
	})
	if len(parts) != 1 || len(parts[0]) != 1 {
		return -1
	}
	return strings.Index("xyz", parts[0])
}

// FindAxes marks the columns x, y and z of a PLY or PCD, and returns how many there are.
func FindAxes(columns []*Column) (dim int, ok bool) {
	for axis := range 3 {
		name := AxisName(axis, 3)
		at := slices.IndexFunc(columns, func(c *Column) bool { return c.Name == name })
		if at < 0 {
			at = slices.IndexFunc(columns, func(c *Column) bool { return strings.EqualFold(c.Name, name) })
		}
		if at < 0 {
			continue
		}
		if axis != dim || columns[at].Count != 1 {
			return 0, false
		}
		columns[at].Role, columns[at].Axis = Coordinate, axis
		dim++
	}
	return dim, dim > 0
}

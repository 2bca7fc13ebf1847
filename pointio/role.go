package pointio

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// role is what a column means, whatever its format calls it.
type role uint8

const (
	other role = iota
	coordinate
	normalX
	normalY
	normalZ
	red
	green
	blue
	alpha
	textureU
	textureV
	packedColour  // PCD's four bytes in one value
	corners       // a face's points
	cornerTexture // u and v for each of a face's corners
)

// roleNames has the usual name first.
var roleNames = [...][]string{
	normalX:       {"nx", "normalx", "xnormal", "normx", "normalsx", "normals0"},
	normalY:       {"ny", "normaly", "ynormal", "normy", "normalsy", "normals1"},
	normalZ:       {"nz", "normalz", "znormal", "normz", "normalsz", "normals2"},
	red:           {"red", "r", "diffusered"},
	green:         {"green", "g", "diffusegreen"},
	blue:          {"blue", "b", "diffuseblue"},
	alpha:         {"alpha", "diffusealpha"},
	textureU:      {"s", "u", "textureu", "textures"},
	textureV:      {"t", "v", "texturev", "texturet"},
	corners:       {"vertexindices", "vertexindex"},
	cornerTexture: {"texcoord"},
}

func (r role) String() string { return roleNames[r][0] }

func (r role) isNormal() bool { return normalX <= r && r <= normalZ }
func (r role) isColour() bool { return red <= r && r <= alpha }

var bracketed = regexp.MustCompile(`[(\[{（][^)\]}）]*.?`)

// nameWords returns the words of a column's name in lower case, without a unit
// or remark in brackets.
func nameWords(name string) []string {
	if strings.IndexAny(name, "([{（") > 0 {
		name = bracketed.ReplaceAllString(name, " ")
	}
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// assignRoles gives columns the roles that their names suggest. A role goes to
// one column, and only along with its fellows: a lone r is a radius, not red.
func assignRoles(columns []*column, candidates ...[]role) {
	named := map[role]*column{}
	for _, c := range columns {
		key := strings.Join(nameWords(c.name), "")
		r := role(max(0, slices.IndexFunc(roleNames[:], func(names []string) bool { return slices.Contains(names, key) })))
		if c.role == other && named[r] == nil && c.count <= 1 && c.isList() == (r >= corners) {
			named[r] = c
		}
	}
	for _, group := range candidates {
		if !slices.ContainsFunc(group, func(r role) bool { return named[r] == nil }) {
			for _, r := range group {
				named[r].role = r
			}
		}
	}
}

var (
	normalRoles  = []role{normalX, normalY, normalZ}
	rgbRoles     = []role{red, green, blue}
	rgbaRoles    = []role{red, green, blue, alpha}
	textureRoles = []role{textureU, textureV}
)

// assignPointRoles finds the normals and colours of points of some dimension.
func assignPointRoles(columns []*column, dim int) {
	assignRoles(columns, normalRoles, normalRoles[:min(max(dim, 2), 3)], rgbRoles, rgbaRoles)
}

var (
	unitWords = strings.Fields("m mm cm dm km um µm μm nm micron microns meter meters metre metres in inch inches ft feet px pixel pixels voxel voxels deg degrees")
	axisWords = strings.Fields("pos position coord coords coordinate coordinates point points axis loc location")
)

// axisOf returns 0, 1 or 2 for names such as "x", "Y (mm)" and "pos_z", and else -1.
func axisOf(name string) int {
	if axis := slices.Index([]string{"Points:0", "Points:1", "Points:2"}, name); axis >= 0 {
		return axis // as ParaView has them
	}
	parts := slices.DeleteFunc(nameWords(name), func(word string) bool {
		return slices.Contains(unitWords, word) || slices.Contains(axisWords, word)
	})
	if len(parts) != 1 || len(parts[0]) != 1 {
		return -1
	}
	return strings.Index("xyz", parts[0])
}

// findAxes marks the columns x, y and z of a PLY or PCD, and returns how many there are.
func findAxes(columns []*column) (dim int, ok bool) {
	for axis := range 3 {
		name := axisName(axis, 3)
		at := slices.IndexFunc(columns, func(c *column) bool { return c.name == name })
		if at < 0 {
			at = slices.IndexFunc(columns, func(c *column) bool { return strings.EqualFold(c.name, name) })
		}
		if at < 0 {
			continue
		}
		if axis != dim || columns[at].count != 1 {
			return 0, false
		}
		columns[at].role, columns[at].axis = coordinate, axis
		dim++
	}
	return dim, dim > 0
}

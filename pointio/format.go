package pointio

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Format is a kind of file, named by its extension in lower case.
type Format string

// The formats. The first six are tables, which are all read alike except that
// XYZ, PTS and ASC take their first three numeric columns when there are more.
const (
	CSV Format = "csv"
	TSV Format = "tsv"
	TXT Format = "txt"
	XYZ Format = "xyz"
	PTS Format = "pts"
	ASC Format = "asc"
	PLY Format = "ply"
	PCD Format = "pcd"
	OBJ Format = "obj"
	OFF Format = "off"
	STL Format = "stl"
)

const knownExtensions = ".csv, .tsv, .txt, .xyz, .pts, .asc, .ply, .pcd, .obj, .off or .stl"

// FormatOf returns the format that a path's extension names, in any case.
// The path "-", for standard input or output, is CSV.
func FormatOf(path string) (Format, error) {
	if path == "-" {
		return CSV, nil
	}
	ext := filepath.Ext(path)
	if f := Format(strings.ToLower(strings.TrimPrefix(ext, "."))); f.known() {
		return f, nil
	}
	if ext == "" {
		return "", fmt.Errorf("%s: no extension to tell the format by; use %s", path, knownExtensions)
	}
	return "", fmt.Errorf("%s: unknown extension %q; use %s", path, ext, knownExtensions)
}

func (f Format) known() bool {
	return f.isTable() || slices.Contains([]Format{PLY, PCD, OBJ, OFF, STL}, f)
}

func (f Format) isTable() bool {
	return f == CSV || f == TSV || f == TXT || f.leadsWithCoords()
}

// leadsWithCoords reports whether a table of this format starts with x, y and z by custom.
func (f Format) leadsWithCoords() bool {
	return f == XYZ || f == PTS || f == ASC
}

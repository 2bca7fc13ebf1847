package pointio

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/format/las"
	"github.com/acpd-go/acpd/pointio/internal/format/mrk"
	"github.com/acpd-go/acpd/pointio/internal/format/npy"
	"github.com/acpd-go/acpd/pointio/internal/format/obj"
	"github.com/acpd-go/acpd/pointio/internal/format/off"
	"github.com/acpd-go/acpd/pointio/internal/format/pcd"
	"github.com/acpd-go/acpd/pointio/internal/format/ply"
	"github.com/acpd-go/acpd/pointio/internal/format/pp"
	"github.com/acpd-go/acpd/pointio/internal/format/stl"
	"github.com/acpd-go/acpd/pointio/internal/format/table"
	"github.com/acpd-go/acpd/pointio/internal/format/tps"
	"github.com/acpd-go/acpd/pointio/internal/format/vtk"
	"github.com/acpd-go/acpd/pointio/internal/format/vtp"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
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
	VTK Format = "vtk" // VTK's legacy files
	VTP Format = "vtp"
	LAS Format = "las"
	NPY Format = "npy"

	MRK  Format = "mrk.json" // 3D Slicer's markups
	FCSV Format = "fcsv"     // 3D Slicer's older list of landmarks
	PP   Format = "pp"       // MeshLab's picked points
	TPS  Format = "tps"      // tpsDig's landmarks and curves
)

// codec reads and writes a format.
type codec struct {
	format Format
	read   func(*scan.Source, *model.Contents) error
	write  func(*emit.Plan) error
	maxDim int
}

// codecs has a line for each format.
var codecs = []codec{
	{CSV, table.Read, table.Write, scan.MaxDim},
	{TSV, table.Read, table.Write, scan.MaxDim},
	{TXT, table.Read, table.Write, scan.MaxDim},
	{XYZ, table.Read, table.Write, scan.MaxDim},
	{PTS, table.Read, table.Write, scan.MaxDim},
	{ASC, table.Read, table.Write, scan.MaxDim},
	{PLY, ply.Read, ply.Write, 3},
	{PCD, pcd.Read, pcd.Write, 3},
	{OBJ, obj.Read, obj.Write, 3},
	{OFF, off.Read, off.Write, 3},
	{STL, stl.Read, stl.Write, 3},
	{VTK, vtk.Read, vtk.Write, 3},
	{VTP, vtp.Read, vtp.Write, 3},
	{LAS, las.Read, las.Write, 3},
	{NPY, npy.Read, npy.Write, scan.MaxDim},
	{MRK, mrk.Read, mrk.Write, 3},
	{FCSV, table.Read, table.Write, 3},
	{PP, pp.Read, pp.Write, 3},
	{TPS, tps.Read, tps.Write, 3},
}

// detours says what to do about kindred formats that are neither read nor written.
var detours = map[string]string{
	".laz": "LAZ is neither read nor written; use .las, to and from which `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las` converts",
	".e57": "E57 is neither read nor written; use .las or .ply, to and from which CloudCompare converts, or `pdal translate in.e57 out.las`",
	".vtu": "VTU is neither read nor written; use .vtk, to and from which ParaView or `meshio convert in.vtu out.vtk` converts",
	".npz": "an .npz is an archive of arrays; use .npy, which is what unzipping one gives",
}

func (f Format) codec() (codec, error) {
	for _, c := range codecs {
		if c.format == f {
			return c, nil
		}
	}
	return codec{}, fmt.Errorf("unknown format %q", string(f))
}

func knownExtensions() string {
	var all []string
	for _, c := range codecs {
		all = append(all, "."+string(c.format))
	}
	return strings.Join(all[:len(all)-1], ", ") + " or " + all[len(all)-1]
}

// FormatOf returns the format that a path's extension names, in any case.
// The path "-", for standard input or output, is CSV.
func FormatOf(path string) (Format, error) {
	if path == "-" {
		return CSV, nil
	}
	ext := filepath.Ext(path)
	for _, c := range codecs {
		if strings.HasSuffix(strings.ToLower(path), "."+string(c.format)) {
			return c.format, nil
		}
	}
	if detour, ok := detours[strings.ToLower(ext)]; ok {
		return "", fmt.Errorf("%s: %s", path, detour)
	}
	if ext == "" {
		return "", fmt.Errorf("%s: no extension to tell the format by; use %s", path, knownExtensions())
	}
	return "", fmt.Errorf("%s: unknown extension %q; use %s", path, ext, knownExtensions())
}

// ErrColumns is wrapped by errors that a different [ReadOptions.Columns] would
// cure: a malformed choice, a column that is not there, or an ambiguous table.
var ErrColumns = table.ErrColumns

// CheckColumns reports whether columns is well formed as a [ReadOptions.Columns].
func CheckColumns(columns string) error {
	return table.CheckColumns(columns)
}

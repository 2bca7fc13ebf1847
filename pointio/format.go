package pointio

import (
	"fmt"
	"path/filepath"
	"slices"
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

// Format is a kind of file, named by its extension in lower case. With ".gz"
// after it, as in "ply.gz", it is read and written through gzip.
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
	{"json", mrk.Read, mrk.Write, 3}, // as Slicer takes it, and some of its users name it
	{FCSV, table.Read, table.Write, 3},
	{PP, pp.Read, pp.Write, 3},
	{TPS, tps.Read, tps.Write, 3},
}

// detours says what to do about kindred formats that are neither read nor written.
var detours = []struct{ extensions, advice string }{
	{".laz", "LAZ is neither read nor written; use .las, to and from which `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las` converts"},
	{".e57", "E57 is neither read nor written; use .las or .ply, to and from which CloudCompare converts, or `pdal translate in.e57 out.las`"},
	{".vtu", "VTU is neither read nor written; use .vtk, to and from which ParaView or `meshio convert in.vtu out.vtk` converts"},
	{".npz", "an .npz is an archive of arrays; use .npy, which is what unzipping one gives"},
	{".gii", "GIFTI is neither read nor written; use .vtk, to and from which FreeSurfer's `mris_convert in.surf.gii out.vtk` converts"},
	{".pial .white .inflated .sphere .orig .smoothwm .midthickness .reg .surf", "FreeSurfer's surfaces are neither read nor written; use .vtk, to and from which `mris_convert lh.pial ./lh.pial.vtk` converts"},
	{".swc", "SWC is a table: rename it .xyz and choose -columns 3,4,5, and the result, renamed, is an SWC again"},
	{".glb .gltf .fbx .dae", "scenes are neither read nor written; use .ply or .obj, to and from which Blender or `assimp export in.glb out.ply` converts"},
	{".mat", "MATLAB's files are neither read nor written; use .csv, with its writematrix and readmatrix, or .npy, with scipy.io.loadmat and numpy.save"},
	{".xlsx .xls .ods", "workbooks are neither read nor written; use .csv, which a spreadsheet saves, as does `soffice --convert-to csv in.xlsx`"},
	{".zip .bz2 .xz .zst .7z .tar .tgz", "only .gz is unpacked, around one file; unpack this first, as with 7-Zip or tar"},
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

// FormatOf returns the format that a path's extension names, in any case, with
// any ".gz" after it. The path "-", for standard input or output, is CSV.
func FormatOf(path string) (Format, error) {
	if path == "-" {
		return CSV, nil
	}
	name, packing := path, ""
	if strings.EqualFold(filepath.Ext(path), gzipped) {
		name, packing = path[:len(path)-len(gzipped)], gzipped
	}
	for _, c := range codecs {
		if strings.HasSuffix(strings.ToLower(name), "."+string(c.format)) {
			return c.format + Format(packing), nil
		}
	}
	ext := filepath.Ext(name)
	for _, d := range detours {
		if slices.Contains(strings.Fields(d.extensions), strings.ToLower(ext)) {
			return "", fmt.Errorf("%s: %s", path, d.advice)
		}
	}
	if ext == "" {
		return "", fmt.Errorf("%s: no extension to tell the format by; use %s, with or without .gz after it", path, knownExtensions())
	}
	return "", fmt.Errorf("%s: unknown extension %q; use %s", path, ext, knownExtensions())
}

// ErrColumns is wrapped by errors that a different [ReadOptions.Columns] would
// cure: a malformed choice, a column that is not there, or an ambiguous table.
var ErrColumns = scan.ErrColumns

// CheckColumns reports whether columns is well formed as a [ReadOptions.Columns].
func CheckColumns(columns string) error {
	return table.CheckColumns(columns)
}

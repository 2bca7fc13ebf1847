package pointio_test

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// vtpEncoder writes arrays in one of the ways that the format allows.
type vtpEncoder struct {
	format        string // ascii, binary, or base64 or raw for appended data
	zlib, wide    bool
	order         binary.ByteOrder
	appendedSoFar string
	bytesInABlock int
}

func deflated(data string) string {
	var out bytes.Buffer
	w, _ := zlib.NewWriterLevel(&out, zlib.BestSpeed)
	w.Write([]byte(data))
	w.Close()
	return out.String()
}

func (e *vtpEncoder) count(n int) string {
	if e.wide {
		return packed(e.order, uint64(n))
	}
	return packed(e.order, uint32(n))
}

func (e *vtpEncoder) encode(data string) string {
	text := func(data string) string {
		if e.format == "raw" {
			return data
		}
		return base64.StdEncoding.EncodeToString([]byte(data))
	}
	if !e.zlib {
		return text(e.count(len(data)) + data)
	}
	size := e.bytesInABlock
	header, blocks := e.count((len(data)+size-1)/size)+e.count(size)+e.count(len(data)%size), ""
	for ; data != ""; data = data[min(size, len(data)):] {
		block := deflated(data[:min(size, len(data))])
		header, blocks = header+e.count(len(block)), blocks+block
	}
	return text(header) + text(blocks)
}

func vtpArray[T any](e *vtpEncoder, kind, name string, components int, values ...T) string {
	start := fmt.Sprintf(`<DataArray type=%q Name=%q NumberOfComponents="%d" `, kind, name, components)
	switch e.format {
	case "ascii":
		return start + "format=\"ascii\">\n" + spelled(values) + "\n</DataArray>\n"
	case "binary":
		return start + "format=\"binary\">\n  " + e.encode(packed(e.order, values)) + "\n</DataArray>\n"
	}
	start += fmt.Sprintf("format=\"appended\" offset=\"%d\"/>\n", len(e.appendedSoFar))
	e.appendedSoFar += e.encode(packed(e.order, values))
	return start
}

func (e *vtpEncoder) file(body string) string {
	file := fmt.Sprintf(`<?xml version="1.0"?><VTKFile type="PolyData" version="1.0" byte_order="%s" header_type="UInt%d"`, e.order, 8*len(e.count(0)))
	if e.zlib {
		file += ` compressor="vtkZLibDataCompressor"`
	}
	if file += ">\n<PolyData>\n" + body + "</PolyData>\n"; e.appendedSoFar != "" {
		file += fmt.Sprintf("<AppendedData encoding=%q>\n  _%s\n</AppendedData>\n", e.format, e.appendedSoFar)
	}
	return file + "</VTKFile>\n"
}

func (e *vtpEncoder) richPiece() string {
	cells := func(name string, points ...int64) string {
		return "<" + name + ">" + vtpArray(e, "Int64", "connectivity", 1, points...) + vtpArray(e, "Int32", "offsets", 1, int32(len(points))) + "</" + name + ">\n"
	}
	return `<Piece NumberOfPoints="4" NumberOfLines="1" NumberOfPolys="1" NumberOfStrips="1"><PointData Normals="n" Scalars="paint">` +
		vtpArray(e, "Float32", "n", 3, vtkNormals...) + vtpArray(e, "UInt8", "paint", 3, vtkColours...) +
		vtpArray(e, "Float64", "wall mm", 1, 1.5, -2, 0.1, 1e300) +
		"</PointData><CellData>" + vtpArray[int16](e, "Int16", "part", 1, 7, -8, 9) + "</CellData>\n<!-- a remark -->\n" +
		"<Points>" + vtpArray(e, "Float32", "Points", 3, vtkPoints...) + "</Points>\n" +
		cells("Lines", 0, 2) + cells("Strips", 0, 1, 3, 2) + cells("Polys", 0, 1, 2, 3) + "</Piece>\n"
}

func richVTP(e vtpEncoder) string {
	return e.file("<FieldData>" + vtpArray(&e, "String", "SPACE", 1, []byte("RAS\x00")...) +
		vtpArray(&e, "String", "subject", 1, []byte("mouse 12\x00")...) + "</FieldData>\n" + e.richPiece())
}

var textVTP = vtpEncoder{format: "ascii", order: binary.LittleEndian}

func richVTPs() []string {
	files := []string{richVTP(textVTP)}
	for _, format := range []string{"binary", "base64", "raw"} {
		for i := range 8 {
			order := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}[i/4]
			files = append(files, richVTP(vtpEncoder{format: format, zlib: i&1 != 0, wide: i&2 != 0, order: order, bytesInABlock: 32}))
		}
	}
	return files
}

func TestVTPInEveryEncoding(t *testing.T) {
	for _, file := range richVTPs() {
		cloud := read(t, pointio.VTP, file)
		wantRichDataset(t, cloud)
		written, warnings := write(t, cloud, pointio.VTP)
		wantPhrases(t, warnings)
		wantRichDataset(t, read(t, pointio.VTP, written))
		for _, mark := range []string{`"ascii"`, `"binary"`, `"base64"`, `"raw"`, "ZLib", "UInt64"} {
			if strings.Contains(file, mark) != strings.Contains(written, mark) {
				t.Errorf("%s is in only one of %q and %q", mark, file, written)
			}
		}
		legacy, _ := write(t, cloud, pointio.VTK)
		wantPhrases(t, []string{legacy}, "SPACE=RAS", "subject 1 1 string\n\xC8mouse 12")
	}
}

func TestVTPPiecesAreJoined(t *testing.T) {
	e := textVTP
	cloud := read(t, pointio.VTP, e.file(e.richPiece()+`<Piece NumberOfPoints="0"/>`+swap(e.richPiece(), "7 -8 9", "1 2 3", "1.5", "4")))
	wantAttribute(t, cloud, "wall mm", 1.5, -2, 0.1, 1e300, 4, -2, 0.1, 1e300)
	wantTriangles(t, cloud, [][3]int{{0, 1, 2}, {0, 2, 3}, {4, 5, 6}, {4, 6, 7}, {0, 1, 3}, {3, 1, 2}, {4, 5, 7}, {7, 5, 6}})
	written, _ := write(t, cloud, pointio.VTP)
	wantPhrases(t, []string{written}, "\n7\n1\n-8\n2\n9\n3\n")
	wantRefusals(t, pointio.VTP, map[string]string{e.file(e.richPiece() + swap(e.richPiece(), "wall", "gap")): "the same arrays"})
}

func TestVTPRefusals(t *testing.T) {
	text, packed := richVTP(textVTP), richVTP(vtpEncoder{format: "raw", zlib: true, order: binary.LittleEndian, bytesInABlock: 64})
	damaged := []byte(packed)
	damaged[strings.Index(packed, "\n</AppendedData>")-1] ^= 1
	wantRefusals(t, pointio.VTP, map[string]string{
		smallVTK:                                       "read as .vtk",
		swap(text, `"PolyData"`, `"ImageData"`):        `"ImageData", not PolyData`,
		swap(text, `Points="4"`, `Points="3"`):         "12 values, where 3 × 3",
		swap(text, `Polys="1"`, `Polys="0"`):           "1 values, where 0 × 1",
		swap(text, `NumberOfPolys="1"`, ""):            "1 values, where 0 × 1",
		swap(text, "0 1 2 3", "0 1 2 4"):               "has point 4",
		swap(text, "1.5", "1,5"):                       `"1,5" is not a value`,
		swap(text, "</Points>", "</Pints>"):            "not valid XML",
		text[:len(text)/2]:                             "ends before",
		swap(packed, "ZLib", "LZ4"):                    "only zlib is read",
		swap(packed, `offset="0"`, `offset="9999999"`): "not within the appended data",
		string(damaged):                                "is damaged",
	})
}

// bombVTP has blocks of a mebibyte of zeros, which hold all the points that it promises.
func bombVTP(blocks int) string {
	e := vtpEncoder{format: "raw", zlib: true, order: binary.LittleEndian}
	block := deflated(strings.Repeat("\x00", 1<<20))
	e.appendedSoFar = e.count(blocks) + e.count(1<<20) + e.count(0) + strings.Repeat(e.count(len(block)), blocks) + strings.Repeat(block, blocks)
	return e.file(fmt.Sprintf(`<Piece NumberOfPoints="%d"><Points><DataArray type="Float64" NumberOfComponents="3" format="appended" offset="0"/></Points></Piece>`, blocks<<20/24))
}

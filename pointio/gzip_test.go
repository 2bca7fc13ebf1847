package pointio_test

import (
	"compress/gzip"
	"io"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

func zipped(t *testing.T, text string) string {
	var out strings.Builder
	z := gzip.NewWriter(&out)
	_, err := io.WriteString(z, text)
	check(t, err)
	check(t, z.Close())
	return out.String()
}

func TestEveryFormatPassesThroughGzip(t *testing.T) {
	cloud := read(t, pointio.OFF, pyramidOFF)
	for _, plain := range fuzzTargets {
		format, err := pointio.FormatOf("a.b." + strings.ToUpper(string(plain)) + ".Gz")
		check(t, err)
		want, warnings := write(t, cloud, plain)
		file, _ := write(t, cloud, format)
		wantFile(t, cloud, format, file, warnings...)
		z, err := gzip.NewReader(strings.NewReader(file))
		check(t, err)
		if got, err := io.ReadAll(z); err != nil || string(got) != want {
			t.Errorf("%s unpacks to %.80q, %v", format, got, err)
		}
		inMembers := zipped(t, want[:9]) + zipped(t, want[9:])
		wantCoords(t, read(t, format, inMembers), 3, read(t, plain, want).Coords()...)
	}
}

func TestDamagedOrOutsizeGzipIsRefused(t *testing.T) {
	npy := npysOf[float64]("f8")[0]
	file := zipped(t, npy)
	wantRefusals(t, "npy.gz", map[string]string{
		npy:                "take .gz off its name",
		"":                 "not compressed",
		zipped(t, ""):      "the file is empty",
		file[:len(file)/2]: "cut short",
		file[:len(file)-8] + "1234" + file[len(file)-4:]:                    "checksum",
		file + strings.Repeat(zipped(t, strings.Repeat("\x00", 1<<20)), 90): "limit of 64 MiB plus 100 times",
	})
	wantRefusals(t, "csv.gz", map[string]string{zipped(t, "x,y\n1,2\n3,four\n"): "line 3"})
}

func TestKindredFormatsNameAConverter(t *testing.T) {
	for path, want := range map[string]string{
		"lh.surf.gii": "mris_convert", "lh.pial": "mris_convert", "rh.white": "mris_convert", "cell.swc": "-columns 3,4,5", "a.GLB": "assimp",
		"a.mat": "writematrix", "a.xlsx": "soffice", "a.laz.gz": "laszip", "a.ply.xz": "unpack", "a.gz": "no extension",
	} {
		if _, err := pointio.FormatOf(path); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	const swc = "# a neuron\n1 1 1.5 2 3 0.5 -1\n2 3 4 5.5 6 0.25 1\n"
	cloud, err := tryRead(pointio.XYZ, swc, "3,4,5")
	check(t, err)
	if file, _ := write(t, cloud, pointio.XYZ); !strings.HasPrefix(file, "# a neuron\n#") || !strings.HasSuffix(file, swc[len("# a neuron"):]) {
		t.Errorf("this is no longer an SWC: %q", file)
	}
}

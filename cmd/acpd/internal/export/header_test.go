package export

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"
)

// The headers below describe one grid. In LPS its first axis runs along +y, its
// second along -x, and its third along -z.
var (
	wantSize   = []int{4, 5, 6}
	wantOrigin = []float64{10, -20, 30}
	wantAxes   = []float64{0, 2, 0, -3, 0, 0, 0, 0, -4}
)

const (
	nrrdLPS = "NRRD0004\n# a comment: with a colon\ndimension: 3\nspace: left-posterior-superior\nsizes: 4 5 6\nsizes:=7 7 7\n" +
		"space directions: (0,2,0) (-3,0,0) (0,0,-4)\nspace origin: (10,-20,30)\n\nsizes: 9 9 9\n"
	nrrdRAS = "NRRD0005\r\ndimension: 4\r\nspace: RAS\r\nsizes: 3 4 5 6\r\nkinds: vector domain domain domain\r\n" +
		"space directions: none (0, -2, 0) ( 3,0,0 ) (0,0,-4)\r\nspace origin: (-10,20,30)\r\ndata file: elsewhere.raw"
	nrrdLAS = "NRRD0004\ndimension: 4\nspace: left-anterior-superior\nsizes: 4 5 6 9\n" +
		"space directions: (0,-2,0) (-3,0,0) (0,0,-4) none\nspace origin: (10,20,30)\n\n"
	metaImage = "ObjectType = Image\nNDims = 3\nTransformMatrix = 0 1 0 -1 0 0 0 0 -1\nOffset = 10 -20 30\n" +
		"ElementSpacing = 2 3 4\nDimSize = 4 5 6\nElementDataFile = LOCAL\nOffset = 0 0 0\n"
	metaSeries = "NDims = 4\nOrientation = 0 1 0 0 -1 0 0 0 0 0 -1 0 0 0 0 1\nPosition = 10 -20 30 0\nElementSize = 2 3 4 1\nDimSize = 4 5 6 2\n"
)

// niftiParts is what a test sets in a NIfTI header.
type niftiParts struct {
	dim          [8]int64
	pixdim       [8]float64
	qcode, scode int32
	qform        [6]float64
	sform        [12]float64
	units        int32
}

// sampleNIfTI has both forms right. In RAS the grid is a quarter turn back about z, with z then reversed.
func sampleNIfTI() niftiParts {
	return niftiParts{
		dim: [8]int64{4, 4, 5, 6, 7}, pixdim: [8]float64{-1, 2, 3, 4}, qcode: 1, scode: 1, units: 10,
		qform: [6]float64{0, 0, -math.Sqrt(0.5), -10, 20, 30},
		sform: [12]float64{0, 3, 0, -10, -2, 0, 0, 20, 0, 0, -4, 30},
	}
}

func singles(values ...float64) (out []float32) {
	for _, v := range values {
		out = append(out, float32(v))
	}
	return out
}

func put[T int16 | int32 | int64 | float32 | float64](header []byte, offset int, order binary.ByteOrder, values ...T) {
	var b bytes.Buffer
	if err := binary.Write(&b, order, values); err != nil {
		panic(err)
	}
	copy(header[offset:], b.Bytes())
}

func (p niftiParts) version1(order binary.ByteOrder) string {
	h := make([]byte, 352)
	put(h, 0, order, int32(348))
	for i, n := range p.dim {
		put(h, 40+2*i, order, int16(n))
	}
	put(h, 76, order, singles(p.pixdim[:]...)...)
	h[123] = byte(p.units)
	put(h, 252, order, int16(p.qcode), int16(p.scode))
	put(h, 256, order, singles(p.qform[:]...)...)
	put(h, 280, order, singles(p.sform[:]...)...)
	copy(h[344:], "n+1")
	return string(h)
}

func (p niftiParts) version2(order binary.ByteOrder) string {
	h := make([]byte, 544)
	put(h, 0, order, int32(540))
	copy(h[4:], "n+2\x00\r\n\x1a\n")
	put(h, 16, order, p.dim[:]...)
	put(h, 104, order, p.pixdim[:]...)
	put(h, 344, order, p.qcode, p.scode)
	put(h, 352, order, p.qform[:]...)
	put(h, 400, order, p.sform[:]...)
	put(h, 500, order, p.units)
	return string(h)
}

func niftiWith(change func(*niftiParts)) string {
	p := sampleNIfTI()
	change(&p)
	return p.version1(binary.LittleEndian)
}

func zipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	w.Write([]byte(text))
	w.Close()
	return b.String()
}

func headers() map[string]string {
	return map[string]string{
		"NRRD": nrrdLPS, "NRRD in RAS": nrrdRAS, "NRRD in LAS": nrrdLAS, "MetaImage": metaImage, "MetaImage series": metaSeries,
		"NIfTI-1":            zipped(sampleNIfTI().version1(binary.LittleEndian)),
		"NIfTI-1 big-endian": sampleNIfTI().version1(binary.BigEndian),
		"NIfTI-2":            sampleNIfTI().version2(binary.LittleEndian),
		"NIfTI-2 big-endian": zipped(sampleNIfTI().version2(binary.BigEndian)),
		"qform alone":        niftiWith(func(p *niftiParts) { p.scode, p.sform[3] = 0, 99 }),
		"sform alone":        niftiWith(func(p *niftiParts) { p.qcode, p.scode, p.qform[3] = 0, 4, 99 }),
		"a scanner's sform":  niftiWith(func(p *niftiParts) { p.qform[3] = 99 }),
		"an atlas's sform":   niftiWith(func(p *niftiParts) { p.scode, p.sform[3] = 4, 99 }),
		"a sheared sform":    niftiWith(func(p *niftiParts) { p.sform[2] = 1 }),
		"microns": niftiWith(func(p *niftiParts) {
			p.units = 3
			for i := range p.sform {
				p.sform[i] *= 1000
			}
		}),
	}
}

func near(a, b []float64, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= tolerance })
}

func checkGrid(t *testing.T, name, header string, size []int, origin, axes []float64) {
	t.Helper()
	g, err := ReadGrid(strings.NewReader(header), len(size))
	if err != nil || !slices.Equal(g.Size, size) || !near(g.Origin, origin, 1e-5) || !near(g.Axes.Data, axes, 1e-5) {
		t.Errorf("%s: size %v, origin %v, axes %v, error %v", name, g.Size, g.Origin, g.Axes.Data, err)
	}
}

func TestEveryFormOfHeaderGivesOneGrid(t *testing.T) {
	for name, header := range headers() {
		checkGrid(t, name, header, wantSize, wantOrigin, wantAxes)
	}
}

func TestHeadersWithoutOrientationAndSingleSlices(t *testing.T) {
	size, axes := []int{4, 5}, []float64{2, 0, 0, 3}
	checkGrid(t, "spacings", "NRRD0001\ndimension: 3\nsizes: 3 4 5\nkinds: RGB-color space space\nspacings: nan 2 3\naxis mins: nan 10 20\ncenterings: ??? node cell\n\n",
		size, []float64{10, 21.5}, axes)
	checkGrid(t, "no form", niftiWith(func(p *niftiParts) { p.dim[0], p.qcode, p.scode = 2, 0, 0 }), size, []float64{0, 0}, axes)
	checkGrid(t, "a slice", "NDims = 3\nDimSize = 4 5 1\nElementSpacing = 2 3 4\nOrigin = 7 8 9\n", size, []float64{7, 8}, axes)
}

func TestBadHeadersAreRefusedWithTheReason(t *testing.T) {
	nrrd := func(old, new string) string { return strings.Replace(nrrdLPS, old, new, 1) }
	for phrase, header := range map[string]string{
		"not an NRRD":                  "x,y,z\n",
		"damaged gzip":                 "\x1f\x8bno",
		"sizes has 2 numbers, not 3":   nrrd("4 5 6", "4 5"),
		`"six" is not a number`:        nrrd("4 5 6", "4 5 six"),
		"-5 is not a number of nodes":  nrrd("4 5 6", "4 -5 6"),
		"too large: 4e+09 x 5e+09 x 6": nrrd("4 5 6", "4000000000 5000000000 6"),
		"not a number from 1 to 16":    nrrd("dimension: 3", "dimension: 99999999"),
		"does not list 3 axes":         nrrd("(0,2,0) ", ""),
		"flat":                         nrrd("(0,2,0)", "(6,0,0)"),
		"not finite":                   nrrd("(10,", "(nan,"),
		"the image is 2D":              "NDims = 2\nDimSize = 4 5\n",
		"does not end":                 zipped("NRRD0004\n" + strings.Repeat("#", 2*maxHeader)),
		"cut short":                    sampleNIfTI().version2(binary.LittleEndian)[:400],
		"Analyze":                      strings.Replace(niftiWith(func(*niftiParts) {}), "n+1", "\x00\x00\x00", 1),
		"has 9 dimensions":             niftiWith(func(p *niftiParts) { p.dim[0] = 9 }),
	} {
		if _, err := ReadGrid(strings.NewReader(header), 3); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
	upright := strings.NewReplacer("4 5 6", "4 5 1", "(0,2,0)", "(0,2,1)").Replace(nrrdLPS)
	if _, err := ReadGrid(strings.NewReader(upright), 2); err == nil {
		t.Error("a tilted slice was taken for 2D")
	}
}

func fuzzHeaders(f *testing.F, isSeed func(name string) bool) {
	for name, header := range headers() {
		if isSeed(name) {
			f.Add([]byte(header))
		}
	}
	f.Fuzz(func(t *testing.T, header []byte) {
		for dim := 2; dim <= 3; dim++ {
			g, err := ReadGrid(bytes.NewReader(header), dim)
			if err != nil {
				continue
			}
			if g.Dim() != dim || len(g.Origin) != dim || g.Axes.Check() != nil || slices.Min(g.Size) < 1 || g.Nodes() > maxNodes {
				t.Fatalf("accepted %#v", g)
			}
		}
	})
}

func FuzzNRRD(f *testing.F) {
	f.Add([]byte("NRRD0001\ndimension: 2\nsizes: 4 5\nkinds: space space\nspacings: 2 3\naxis mins: 1 2\ncenters: node cell\n\n"))
	fuzzHeaders(f, func(name string) bool { return strings.HasPrefix(name, "NRRD") })
}

func FuzzMetaImage(f *testing.F) {
	fuzzHeaders(f, func(name string) bool { return strings.HasPrefix(name, "Meta") })
}

func FuzzNIfTI(f *testing.F) {
	fuzzHeaders(f, func(name string) bool { return strings.HasPrefix(name, "NIfTI") || strings.Contains(name, "form") })
}

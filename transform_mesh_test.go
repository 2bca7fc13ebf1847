package acpd

import (
	"context"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// meshedTransform wraps patches in a wavy sheet with a segment and a lone point.
func meshedTransform(t testing.TB, dim int) *Transform {
	const side = 5
	tr, r := patchedTransform(t, dim, 20), synth.Rand(6)
	m := warp.Mesh{Inner: tr.chain.Stages, Reach: 1.5, Triangles: [][3]int{{0, 1, 1}, {side * side, side * side, side * side}}}
	for i := range side*side + 1 {
		x, y := float64(i%side)-2+0.3*r.Float64(), float64(i/side)-2+0.3*r.Float64()
		m.Vertices = append(m.Vertices, vec.V{X: x, Y: y, Z: float64(dim-2) * math.Sin(x+y) / 2})
		if i%side < side-1 && i/side < side-1 {
			m.Triangles = append(m.Triangles, [3]int{i, i + 1, i + side + 1}, [3]int{i, i + side + 1, i + side})
		}
	}
	images, err := warp.Between(dim, m.Inner).Apply(context.Background(), vec.Matrix(m.Vertices, dim), 1)
	if err != nil {
		t.Fatal(err)
	}
	for i := range images.Data {
		images.Data[i] += 0.05 * r.NormFloat64()
	}
	m.Images = vec.Rows(images)
	stage, err := warp.NewMesh(context.Background(), m, 1)
	if err != nil {
		t.Fatal(err)
	}
	tr.chain.Stages = []warp.Stage{stage}
	return tr
}

// withSpline adds a spline to the end of a transform.
func withSpline(t testing.TB, tr *Transform) *Transform {
	r := synth.Rand(7)
	points := synth.Cloud(r, 9, tr.Dim())
	stage, err := warp.NewSpline(context.Background(), points, synth.Bend(r, tr.Dim(), 0.1).Apply(points))
	if err != nil {
		t.Fatal(err)
	}
	tr.chain.Stages = append(tr.chain.Stages, stage)
	return tr
}

// These follow docs/transform-format.md, as portedTransform does.
type (
	portedSpline struct{ Centers, Weights []float64 }
	portedMesh   struct {
		Stages           []portedStage
		Reach            float64
		Vertices, Images []float64
		Triangles        []int
	}
)

func portedSum(a []float64, s float64, b []float64) []float64 {
	return portedMulAdd(a, s, b, []float64{1})
}

func portedDot(a, b []float64) float64 { return portedMulAdd([]float64{0}, 1, a, b)[0] }

func portedDistance(a, b []float64) float64 {
	offset := portedSum(a, -1, b)
	return math.Sqrt(portedDot(offset, offset))
}

func (s portedSpline) add(image, v []float64) []float64 {
	d := len(v)
	for j := 0; j < len(s.Centers); j += d {
		if r := portedDistance(v, s.Centers[j:j+d]); r > 0 {
			image = portedSum(image, []float64{r * r * r, r * r * math.Log(r), -r}[min(d, 3)-1], s.Weights[j:j+d])
		}
	}
	return image
}

// closest tries a triangle's plane and its three edges.
func (m portedMesh) closest(corners []int, v []float64) (q, x []float64) {
	d := len(v)
	for k := range 3 {
		at := func(points []float64, s, t float64) []float64 {
			p := portedSum(make([]float64, d), 1-s-t, points[d*corners[k]:][:d])
			return portedSum(portedSum(p, s, points[d*corners[(k+1)%3]:][:d]), t, points[d*corners[(k+2)%3]:][:d])
		}
		try := func(s, t float64) {
			if p := at(m.Vertices, s, t); s >= 0 && t >= 0 && s+t <= 1 && (q == nil || portedDistance(p, v) < portedDistance(q, v)) {
				q, x = p, at(m.Images, s, t)
			}
		}
		a := at(m.Vertices, 0, 0)
		e, f, g := portedSum(at(m.Vertices, 1, 0), -1, a), portedSum(at(m.Vertices, 0, 1), -1, a), portedSum(v, -1, a)
		ee, ef, ff, eg, fg := portedDot(e, e), portedDot(e, f), portedDot(f, f), portedDot(e, g), portedDot(f, g)
		try(0, 0)
		try(eg/ee, 0)
		try((eg*ff-fg*ef)/(ee*ff-ef*ef), (fg*ee-eg*ef)/(ee*ff-ef*ef))
	}
	return q, x
}

func (m portedMesh) correct(v []float64) (image []float64, outside bool) {
	image, outside = portedStages(m.Stages, v)
	var qs, xs [][]float64
	var distances []float64
	for t := 0; t < len(m.Triangles); t += 3 {
		q, x := m.closest(m.Triangles[t:t+3], v)
		qs, xs, distances = append(qs, q), append(xs, x), append(distances, portedDistance(q, v))
	}
	least := slices.Min(distances)
	if least >= m.Reach {
		return image, outside
	}
	q, x := qs[slices.Index(distances, least)], xs[slices.Index(distances, least)]
	if least >= 1e-9*m.Reach {
		total := 0.0
		for t, distance := range distances {
			if w := math.Pow(max(0, min(2*least, m.Reach)-distance), 2); w > 0 {
				total += w
				q, x = portedSum(q, w/total, portedSum(qs[t], -1, q)), portedSum(x, w/total, portedSum(xs[t], -1, x))
			}
		}
	}
	under, _ := portedStages(m.Stages, q)
	return portedSum(image, math.Pow(1-least*least/(m.Reach*m.Reach), 2), portedSum(x, -1, under)), outside
}

const (
	smallWrapped = `[{"degree":1,"coefficients":[0,1,0,0,0,1]}]`
	smallMeshed  = `{"format":"acpd-transform","version":3,"model":"nonrigid","dim":2,` +
		`"from":{"center":[0.5,0],"scale":2},"to":{"center":[4,1],"scale":5},"stages":[` +
		`{"mesh":{"stages":` + smallWrapped + `,"reach":2,"vertices":[0,0,1,0,0,1],"images":[0,0,1,0.5,0,1],"triangles":[0,1,2,2,2,2]}},` +
		`{"degree":1,"coefficients":[0,2,0,0,0,2],"spline":{"centers":[1,1],"weights":[0.25,0]}}]}`
)

func TestTransformRefusesDamagedVersion3(t *testing.T) {
	tr := loadedTransform(t, []byte(smallMeshed))
	mesh := smallMeshed[strings.Index(smallMeshed, `{"mesh"`):strings.Index(smallMeshed, `{"degree":1,"coefficients":[0,2`)]
	for cause, changes := range map[string][]string{
		"mesh: it needs version 3":          {`"version":3`, `"version":2`},
		"spline: it needs version 3":        {`"version":3`, `"version":2`, mesh, ``},
		"mesh: the rigid model has none":    {`nonrigid`, `rigid`},
		"spline: the rigid model has none":  {`nonrigid`, `rigid`, mesh, ``},
		"dimensions, not 1":                 {`"dim":2`, `"dim":1`, `[0.5,0]`, `[0]`, `[4,1]`, `[4]`},
		"no other field":                    {`{"mesh"`, `{"degree":1,"mesh"`},
		"within another":                    {smallWrapped, `[` + strings.TrimSuffix(mesh, ",") + `]`},
		"stages are missing":                {smallWrapped, `null`},
		"stage 0: mesh: stage 0: 2 coeffic": {`[0,1,0,0,0,1]`, `[0,1]`},
		`"extra"`:                           {`"reach"`, `"extra"`},
		"reach 0":                           {`"reach":2,`, ``},
		"reach 1e+31":                       {`"reach":2`, `"reach":1e31`},
		"vertices has 6 numbers and images": {`[0,0,1,0.5,0,1]`, `[0,0]`},
		"beyond":                            {`1,0.5`, `1,1e31`},
		"triangles has 0":                   {`[0,1,2,2,2,2]`, `[]`},
		"triangles has 4":                   {`2,2,2,2`, `2,2`},
		"triangle 1 has the corner 3":       {`2,2,2,2`, `2,2,2,3`},
		"triangle 0 has the corner -1":      {`2,2,2,2`, `-1,2,2,2`},
		"triangle 1 has the corner 0.5":     {`2,2,2,2`, `2,2,2,0.5`},
		"degree 1 and no patches":           {`1,"coefficients":[0,2,0,0,0,2]`, `0,"coefficients":[0,2]`},
		"centers has 2 numbers and weights": {`[0.25,0]`, `[]`},
	} {
		wantTransformError(t, tr.UnmarshalJSON([]byte(strings.NewReplacer(changes...).Replace(smallMeshed))), cause)
	}
}

func TestTransformAllocatesLittleForOnePoint(t *testing.T) {
	for _, tr := range []*Transform{bentTransform(t, 3, 1, 6), meshedTransform(t, 3)} {
		least, point := uint64(math.MaxUint64), probesFor(tr, 1)
		for range 20 { // the collector, and the race detector, take spare buffers away
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			imagesUnder(t, tr, point)
			runtime.ReadMemStats(&after)
			least = min(least, after.TotalAlloc-before.TotalAlloc)
		}
		if t.Logf("%d bytes", least); least > 1000 {
			t.Error("that is too much")
		}
	}
}

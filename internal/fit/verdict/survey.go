package verdict

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// surveyShapes looks at the first points of each surface, which cover it evenly.
func surveyShapes(p sets.Pair, f em.Fit) (v survey, err error) {
	s := contact.Between(p.Fixed.Surface(), p.Moving.Surface())
	moved, err := move(f, s.Y.Points, s.Y.Dim)
	if err != nil {
		return v, err
	}
	index := s.Y.Index.Clone()
	index.Move(moved)

	// The moving points that matter: the nearest to some fixed ones, and some of its own.
	nx, ny := min(queries, len(s.X.Points)), min(queries, len(moved))
	rows := make([]int32, nx+ny)
	for i := range nx {
		rows[i], _ = index.Nearest(s.X.Points[i], 0)
	}
	for j := range ny {
		rows[nx+j] = int32(j)
	}
	points, stretches, err := carry(f, s.Y, moved, rows)
	if err != nil {
		return v, err
	}
	v.stretches = stretches[nx*(s.Y.Dim-1):]
	scale, _ := strain(v.stretches)
	spacingX, spacingY := max(1e-9, s.X.Spacing), max(1e-9, scale*s.Y.Spacing)
	v.floors, v.spacing, v.pointwise = [2]float64{s.Floor(scale), s.Floor(scale)}, min(spacingX, spacingY), s.Pointwise
	if s.Pointwise {
		v.floors = [2]float64{spacingY / 2, spacingX / 2}
	}
	v.plane, v.lopsided = s.X.Dim == 2, !s.Pointwise && max(spacingX, spacingY) > 1.5*v.spacing
	v.radius = min(contact.Radius(s.X.Points[:nx]), contact.Radius(moved[:ny]))
	v.places = vec.Matrix(moved[:min(places, ny)], s.Y.Dim)

	for k, m := range points {
		m.Scale = scale
		partner, gap2 := s.X.Index.Nearest(m.At, int32(min(k, nx-1)))
		side, fixed := 0, int32(k)
		if k >= nx {
			side, fixed = 1, partner
			_, gap2 = index.Nearest(s.X.Points[partner], m.Row)
		}
		c := meeting{Contact: s.Touch(fixed, m, side == 0, 0)}
		c.distance, c.reach = c.Offset.Length(), max(s.X.Reach[fixed], scale*s.Y.Reach[m.Row])
		c.mutual = c.distance < math.Sqrt(gap2)+c.reach
		v.meetings[side] = append(v.meetings[side], c)
	}
	return v, nil
}

func move(f em.Fit, points []vec.V, dim int) ([]vec.V, error) {
	moved, err := f.Move(vec.Matrix(points, dim))
	return vec.Rows(moved), err
}

// carry returns some moved points with their normals, and for each in turn the
// factors by which the map stretches the shape there, along its principal directions.
func carry(f em.Fit, y *sets.Surface, moved []vec.V, rows []int32) (points []contact.Moved, stretches []float64, err error) {
	steps, length := make([]vec.V, 0, len(rows)*(y.Dim-1)), max(y.Spacing, 1e-6)
	for _, row := range rows {
		along := y.Normals[row].Cross(vec.V{Z: 1})
		if along.Length2() < 0.1 {
			along = y.Normals[row].Cross(vec.V{X: 1})
		}
		along = along.Unit().Times(length)
		if steps = append(steps, y.Points[row].Plus(along)); y.Dim == 3 {
			steps = append(steps, y.Points[row].Plus(y.Normals[row].Cross(along)))
		}
	}
	if steps, err = move(f, steps, y.Dim); err != nil {
		return nil, nil, err
	}
	points, stretches = make([]contact.Moved, len(rows)), make([]float64, 0, len(steps))
	for k, row := range rows {
		u, v := steps[k*(y.Dim-1)].Minus(moved[row]).Times(1/length), vec.V{Z: 1}
		if y.Dim == 2 {
			stretches = append(stretches, u.Length())
		} else {
			v = steps[2*k+1].Minus(moved[row]).Times(1 / length)
			mean, half := (u.Length2()+v.Length2())/2, math.Hypot((u.Length2()-v.Length2())/2, u.Dot(v))
			stretches = append(stretches, math.Sqrt(mean+half), math.Sqrt(max(0, mean-half)))
		}
		points[k] = contact.Moved{Row: row, At: moved[row], Normal: u.Cross(v).Unit()}
	}
	return points, stretches, nil
}

// surveyPoints serves for sets without surfaces, in any dimension.
func surveyPoints(p sets.Pair, f em.Fit) (v survey, err error) {
	const targets = 4 * queries
	given := normalize.Thin(p.Moving.Pool, targets, 1)
	moved, err := f.Move(given)
	if err != nil {
		return v, err
	}
	var trees [2]*spatial.Tree
	for side, points := range []linalg.Matrix{normalize.Thin(p.Fixed.Pool, targets, 2), moved} {
		if trees[side], err = spatial.New(context.Background(), points.Clone(), 1); err != nil {
			return v, err
		}
	}
	spacings := [2]float64{max(1e-9, trees[0].Spacing()), max(1e-9, trees[1].Spacing())}
	v.spacing, v.radius, v.pointwise = min(spacings[0], spacings[1]), 1, true
	v.floors, v.places = [2]float64{spacings[1] / 2, spacings[0] / 2}, normalize.Thin(moved, places, 0)
	for side, own := range trees {
		other, asked := trees[1-side], normalize.Thin(own.Points, queries/4, 3)
		reach := 4 * spacings[1-side]
		for i := range asked.Rows {
			near := other.Nearest(asked.Row(i))
			distance, back := math.Sqrt(near.Distance2), math.Sqrt(own.Nearest(other.Points.Row(near.Index)).Distance2)
			c := contact.Contact{Gap: distance, Faces: distance < reach, Alike: 1, Weight: 1}
			v.meetings[side] = append(v.meetings[side], meeting{c, distance, reach / 2, distance < back+reach/2})
		}
	}
	var buffer [2]spatial.Neighbour
	for i := 0; i < moved.Rows; i += 1 + moved.Rows/(queries/4) {
		for _, n := range trees[1].Neighbours(buffer[:], moved.Row(i)) {
			if before := spatial.Distance2(given.Row(i), given.Row(int(trees[1].Rows[n.Index]))); before > 0 {
				v.stretches = append(v.stretches, math.Sqrt(n.Distance2/before))
			}
		}
	}
	return v, nil
}

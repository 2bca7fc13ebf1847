package spatial

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/acpd-go/acpd/linalg"
)

// surface returns points scattered on a wavy sphere, or on a wavy circle.
func surface(seed uint64, rows, dim int) linalg.Matrix {
	r, p := rand.New(rand.NewPCG(seed, 0)), linalg.NewMatrix(rows, dim)
	for i := range rows {
		row := p.Row(i)
		for k := range row {
			row[k] = r.NormFloat64()
		}
		length := math.Sqrt(Distance2(row, make([]float64, dim)))
		scale := (1 + 0.2*math.Sin(5*row[0]/length)) / length
		for k := range row {
			row[k] *= scale
		}
	}
	return p
}

func BenchmarkTree(b *testing.B) {
	for _, c := range [][2]int{{2, 2000}, {3, 2000}, {3, 8000}} {
		dim, rows := c[0], c[1]
		points := surface(1, rows, dim)
		build := func(p linalg.Matrix) *Tree {
			tree, _ := New(context.Background(), p.Clone(), 1)
			return tree
		}
		tree, queries, hints := build(points), build(surface(2, rows, dim)).Points, make([]int, rows)
		measure := func(name string, work func()) {
			b.Run(fmt.Sprintf("%s/d=%d/n=%d", name, dim, rows), func(b *testing.B) {
				for range b.N {
					work()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/point")
			})
		}
		each := func(search func(i int, query []float64)) func() {
			return func() {
				for i := range rows {
					search(i, queries.Row(i))
				}
			}
		}
		measure("New", func() { build(points) })
		measure("Move", func() { tree.Move(tree.Points) })
		measure("Nearest", each(func(i int, q []float64) { hints[i] = tree.Nearest(q).Index }))
		measure("NearestFrom", each(func(i int, q []float64) { hints[i] = tree.NearestFrom(q, hints[i]).Index }))
		for _, k := range []int{4, 10} {
			found := make([]Neighbour, k)
			measure(fmt.Sprint("Neighbours/k=", k), each(func(_ int, q []float64) { tree.Neighbours(found, q) }))
		}
	}
}

package las

import (
	"bytes"
	"math"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// layout is the file as it came.
type layout struct {
	head, points, tail []byte
	size               int     // of a point
	standard, extra    []field // without those in live
	live               []liveField
}

// A liveField is written from a column, not from the bytes that were read.
type liveField struct {
	field
	values *model.Column
}

const compressed = "the points are compressed, as in a .laz file; unpack it first, as by `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las`"

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	s.Binary = true
	l := new(layout)
	rows, err := l.readHead(s)
	if err != nil {
		return err
	}
	descriptions, err := walk(s, c, l.head[le.Uint16(l.head[headerSizeAt:]):], le.Uint32(l.head[recordCountAt:]), recordHeading)
	if err != nil {
		return err
	}
	end, tailStart := uint64(len(l.head))+uint64(rows)*uint64(l.size), l.tailStart()
	if tailStart != 0 && tailStart < end {
		return s.Errorf("the %d points that the header promises would run into the records at offset %d", rows, tailStart)
	}
	if l.points, err = s.Block(int64(rows) * int64(l.size)); err != nil {
		return err
	}
	if got := len(l.points) / l.size; got < rows {
		return s.CutShort(got, rows, "points")
	}
	if tailStart == 0 || tailStart-end >= uint64(l.size) {
		s.WarnOfSurplus()
	}
	if tailStart != 0 {
		later, err := l.readTail(s, c, end)
		if err != nil {
			return err
		}
		if later != nil {
			descriptions = later
		}
	}
	l.fill(c, descriptions)
	return nil
}

// readHead reads up to the points, and returns how many are promised.
func (l *layout) readHead(s *scan.Source) (rows int, err error) {
	h := s.Peek(oldHeaderSize)
	switch {
	case !bytes.HasPrefix(h, []byte("LASF")):
		return 0, s.Errorf("not a LAS file of points: it does not start with LASF")
	case len(h) < oldHeaderSize:
		return 0, s.Errorf("the file ends within its header")
	case h[versionAt] != 1 || h[versionAt+1] > 4:
		return 0, s.Errorf("LAS %d.%d is not read, only 1.0 to 1.4", h[versionAt], h[versionAt+1])
	case h[formatAt] >= 1<<6:
		return 0, s.Errorf(compressed)
	case int(h[formatAt]) >= len(pointSizes):
		return 0, s.Errorf("point format %d is not known", h[formatAt])
	}
	size, start, least := int(le.Uint16(h[headerSizeAt:])), int64(le.Uint32(h[dataAt:])), oldHeaderSize
	if h[versionAt+1] == 4 {
		least = headerSize
	}
	if size < least || start < int64(size) {
		return 0, s.Errorf("the header claims %d bytes and the points start at offset %d, which cannot be", size, start)
	}
	if l.size = int(le.Uint16(h[pointSizeAt:])); l.size < pointSizes[h[formatAt]] {
		return 0, s.Errorf("a point of format %d cannot have only %d bytes", h[formatAt], l.size)
	}
	for k := range 3 {
		if a := axisOf(h, k); !(a.scale > 0) || !model.Finite([]float64{math.Abs(a.offset) + a.scale*(1<<32), 1 / a.scale}) {
			return 0, s.Errorf("the %s axis has scale %g and offset %g", model.AxisName(k, 3), a.scale, a.offset)
		}
	}
	if l.head, err = s.Block(start); err != nil {
		return 0, err
	}
	if int64(len(l.head)) < start {
		return 0, s.Errorf("the file ends before its points, which should start at offset %d", start)
	}
	count := uint64(le.Uint32(l.head[oldCountAt:]))
	if least == headerSize {
		if long := le.Uint64(l.head[countAt:]); count == 0 {
			count = long
		} else if long != 0 && long != count {
			return 0, s.Errorf("the header promises both %d and %d points", count, long)
		}
	}
	if count > uint64(s.MaxRows) {
		return 0, s.Errorf("the header promises %d points, over the limit of %d", count, s.MaxRows)
	}
	return int(count), nil
}

// extended returns where the records after the points start, and their number.
func (l *layout) extended() (start uint64, count uint32) {
	if l.head[versionAt+1] == 4 && le.Uint32(l.head[extendedCount:]) > 0 {
		return le.Uint64(l.head[extendedAt:]), le.Uint32(l.head[extendedCount:])
	}
	return 0, 0
}

// tailStart returns where waveforms or records follow the points, or 0.
func (l *layout) tailStart() uint64 {
	const hasWaveforms = 1 << 1
	start, _ := l.extended()
	if l.head[versionAt+1] >= 3 && le.Uint16(l.head[headerSizeAt:]) >= extendedAt && l.head[encodingAt]&hasWaveforms != 0 {
		if waves := le.Uint64(l.head[waveformsAt:]); waves != 0 && (start == 0 || waves < start) {
			return waves
		}
	}
	return start
}

// readTail reads from the end of the points on, and returns what walk does.
func (l *layout) readTail(s *scan.Source, c *model.Contents, end uint64) (descriptions []byte, err error) {
	if l.tail, err = s.Block(math.MaxInt64); err != nil {
		return nil, err
	}
	start, count := l.extended()
	if start == 0 {
		return nil, nil
	}
	return walk(s, c, l.tail[min(start-end, uint64(len(l.tail))):], count, extendedHeading)
}

// walk checks variable-length records, and returns the descriptions of extra fields.
func walk(s *scan.Source, c *model.Contents, data []byte, count uint32, heading int) (descriptions []byte, _ error) {
	records := splitRecords(data, count, heading)
	if uint32(len(records)) < count {
		return nil, s.Errorf("there is room for only %d of the %d variable-length records that the header promises", len(records), count)
	}
	for _, r := range records {
		switch {
		case r.user() == specUser && r.id() == extraBytesID:
			descriptions = r.data
		case r.isProjection():
			c.KeepPrivate("the coordinate system")
			c.Space.Projection = append(c.Space.Projection, r.shared())
		default:
			c.KeepPrivate("the variable-length records")
		}
	}
	return descriptions, nil
}

func (l *layout) fill(c *model.Contents, descriptions []byte) {
	rows, format := len(l.points)/l.size, int(l.head[formatAt])
	c.Layout, c.Dim, c.Coords, c.Points.Columns = l, 3, make([]float64, 3*rows), model.AxisColumns(3, model.F64)
	decode := [3]func(float64) float64{axisOf(l.head, 0).decoder(), axisOf(l.head, 1).decoder(), axisOf(l.head, 2).decoder()}
	for row := range rows {
		for k, point := 0, l.points[row*l.size:]; k < 3; k++ {
			c.Coords[3*row+k] = decode[k](float64(int32(le.Uint32(point[4*k:]))))
		}
	}
	if slices.Contains([]int{4, 5, 9, 10}, format) {
		c.KeepPrivate("the waveforms")
	}
	extra, all := extraFields(descriptions, pointSizes[format], l.size)
	if most := scan.MaxColumns / 2; len(extra) > most {
		extra, all = extra[:most], false
	}
	if l.standard = standardFields(format); !all {
		c.KeepPrivate("the extra bytes that have no description")
	}
	withheld := l.standard[slices.IndexFunc(l.standard, func(f field) bool { return f.name == "withheld" })]
	for row, flag := range withheld.column(l.points, l.size).Data {
		if flag != 0 {
			c.Withheld = append(c.Withheld, row)
		}
	}
	// Normals must be columns from the start, so that they turn.
	named := make([]*model.Column, len(extra))
	for i, f := range extra {
		named[i] = model.NewColumn(f.name, model.Other, f.kind)
		if !f.kind.IsFloat() && f.scaled == nil {
			named[i].Name = ""
		}
	}
	model.AssignRoles(named, model.NormalRoles)
	for i, f := range extra {
		if named[i].Role == model.Other {
			l.extra = append(l.extra, f)
			continue
		}
		col := f.column(l.points, l.size)
		col.Role = named[i].Role
		l.live, c.Points.Columns = append(l.live, liveField{f, col}), append(c.Points.Columns, col)
	}
}

// Share returns the points' fields, without the minor ones that are all zero.
func (l *layout) Share(*model.Contents) (columns []*model.Column, lost []string) {
	const major = 2 // intensity and classification
	for _, f := range l.standard {
		columns = append(columns, f.column(l.points, l.size))
	}
	model.AssignRoles(columns, model.RGBRoles)
	narrow(model.WithRoles(columns, model.RGBRoles...))
	columns = append(columns[:major:major], slices.DeleteFunc(columns[major:], func(col *model.Column) bool {
		return col.Role == model.Other && col.All(func(v float64) bool { return v == 0 })
	})...)
	for _, f := range l.extra {
		columns = append(columns, f.column(l.points, l.size))
	}
	return columns, nil
}

// narrow turns colours of 16 bits back into the bytes that they came from, if any.
func narrow(parts []*model.Column) {
	for _, factor := range []float64{1, 257, 256} {
		isByte := func(v float64) bool { return model.U8.Holds(v / factor) }
		if slices.ContainsFunc(parts, func(col *model.Column) bool { return !col.All(isByte) }) {
			continue
		}
		for _, col := range parts {
			levels := make([]byte, col.Values())
			for i := range levels {
				levels[i] = byte(col.Value(i) / factor)
			}
			col.Kind, col.Stored, col.Data = model.U8, model.U8, levels
		}
		return
	}
}

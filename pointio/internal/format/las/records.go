package las

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// The records that are known.
const (
	specUser                   = "LASF_Spec"
	extraBytesID, supersededID = 4, 7
	wellKnownTextID, geoKeysID = 2112, 34735
)

// Where a record's heading has its fields. Its description comes last.
const userAt, idAt, lengthAt, descriptionLength = 2, 18, 20, 32

// A record is a variable-length record, within the bytes of its file.
type record struct{ heading, data []byte }

func (r record) user() string { return text(r.heading[userAt:idAt]) }
func (r record) id() uint16   { return le.Uint16(r.heading[idAt:]) }

func (r record) isProjection() bool {
	return r.user() == "LASF_Projection" || r.user() == "liblas" && r.id() == wellKnownTextID
}

func (r record) shared() model.Record {
	return model.Record{User: r.user(), ID: r.id(), Description: text(r.heading[len(r.heading)-descriptionLength:]), Data: string(r.data)}
}

// splitRecords returns as many of count records as data has room for.
func splitRecords(data []byte, count uint32, heading int) (records []record) {
	for uint32(len(records)) < count && len(data) >= heading {
		length := uint64(le.Uint16(data[lengthAt:]))
		if heading == extendedHeading {
			length = le.Uint64(data[lengthAt:])
		}
		if length > uint64(len(data)-heading) {
			break
		}
		records, data = append(records, record{data[:heading], data[heading:][:length]}), data[heading:][length:]
	}
	return records
}

// appendRecord appends a record of the kind that comes before the points.
func appendRecord(out []byte, r model.Record) []byte {
	var heading [recordHeading]byte
	copy(heading[userAt:idAt], r.User)
	le.PutUint16(heading[idAt:], r.ID)
	le.PutUint16(heading[lengthAt:], uint16(len(r.Data)))
	copy(heading[recordHeading-descriptionLength:], r.Description)
	return append(append(out, heading[:]...), r.Data...)
}

func hasID(records []model.Record, id uint16) bool {
	return slices.ContainsFunc(records, func(r model.Record) bool { return r.ID == id })
}

// canState reports whether the file may name a coordinate system by these records.
func (l *layout) canState(projection []model.Record) bool {
	return (hasID(projection, wellKnownTextID) || l.head[formatAt] < 6 && hasID(projection, geoKeysID)) &&
		!slices.ContainsFunc(projection, func(r model.Record) bool { return len(r.Data) > math.MaxUint16 })
}

// withProjection returns what comes before and after the points, with another
// coordinate system.
func (l *layout) withProjection(projection []model.Record) (head, tail []byte) {
	at, count := int(le.Uint16(l.head[headerSizeAt:])), len(projection)
	head = slices.Clone(l.head[:at])
	for _, r := range splitRecords(l.head[at:], le.Uint32(l.head[recordCountAt:]), recordHeading) {
		if at += recordHeading + len(r.data); !r.isProjection() {
			head, count = append(append(head, r.heading...), r.data...), count+1
		}
	}
	for _, r := range projection {
		head = appendRecord(head, r)
	}
	head = append(head, l.head[at:]...)
	le.PutUint32(head[recordCountAt:], uint32(count))
	le.PutUint32(head[dataAt:], uint32(len(head)))

	follow := func(field int) {
		if old := le.Uint64(head[field:]); old != 0 {
			le.PutUint64(head[field:], old+uint64(len(head))-uint64(len(l.head)))
		}
	}
	if head[versionAt+1] >= 3 && le.Uint16(head[headerSizeAt:]) >= extendedAt {
		follow(waveformsAt)
	}
	if head[versionAt+1] == 4 {
		follow(extendedAt)
		if head[encodingAt] &^= wellKnownText; hasID(projection, wellKnownTextID) {
			head[encodingAt] |= wellKnownText
		}
	}
	return head, l.tailWithoutProjection()
}

// tailWithoutProjection marks such records as superseded, since to remove one
// would shift the waveforms that the points refer to.
func (l *layout) tailWithoutProjection() []byte {
	start, count := l.extended()
	if start == 0 {
		return l.tail
	}
	tail := slices.Clone(l.tail)
	for _, r := range splitRecords(tail[start-uint64(len(l.head)+len(l.points)):], count, extendedHeading) {
		if r.isProjection() {
			clear(r.data)
			clear(r.heading[userAt:idAt])
			clear(r.heading[extendedHeading-descriptionLength:])
			copy(r.heading[userAt:], specUser)
			le.PutUint16(r.heading[idAt:], supersededID)
		}
	}
	return tail
}

package table

// The extensions that have customs of their own.
const (
	csv  = "csv"
	tsv  = "tsv"
	xyz  = "xyz"
	pts  = "pts"
	asc  = "asc"
	fcsv = "fcsv"
)

// leadsWithCoords reports whether a table of this format starts with x, y and z by custom.
func leadsWithCoords(f string) bool {
	return f == xyz || f == pts || f == asc
}

func separatorOf(f string) separator {
	switch f {
	case csv, fcsv:
		return ','
	case tsv:
		return '\t'
	}
	return blanks
}

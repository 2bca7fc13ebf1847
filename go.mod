module github.com/acpd-go/acpd

go 1.22

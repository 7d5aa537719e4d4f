using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.LabTests.Listings;

/// <summary>
/// Debian's slapd with CUPS's printer class. It shows nothing to anonymous users, and only ten entries without paging.
/// </summary>
internal sealed class Slapd
{
    public const string HostName = "ldap.example.org";
    public const string Reader = "cn=reader,dc=example";
    public const string Password = "open sesame";

    private const string Folder = "/var/lib/directory";

    /// <summary>Besides our own schema, the part of RFC 7612's that the tests use.</summary>
    private const string Configuration = $"""
        include /etc/ldap/schema/core.schema
        include {Folder}/cups-printer.schema
        attributetype ( 1.3.18.0.2.4.1135 NAME 'printer-name' SUP name )
        attributetype ( 1.3.18.0.2.4.1136 NAME 'printer-location' SUP name )
        attributetype ( 1.3.18.0.2.4.1107 NAME 'printer-xri-supported' SUP name )
        objectclass ( 1.3.18.0.2.6.255 NAME 'printerService' SUP top STRUCTURAL
          MAY ( printer-name $ printer-location $ printer-xri-supported ) )
        moduleload /usr/lib/ldap/back_mdb.so
        TLSCertificateFile {Folder}/server.crt
        TLSCertificateKeyFile {Folder}/server.key
        database mdb
        suffix dc=example
        directory {Folder}
        dbnosync
        access to attrs=userPassword by anonymous auth
        access to * by users read by anonymous auth
        """;

    private readonly LabHost host;

    public Slapd(LabHost host)
    {
        this.host = host;
        using var certificate = Certificates.SelfSigned(HostName);
        using var key = certificate.GetECDsaPrivateKey()!;
        Certificate = certificate.ExportCertificatePem();
        host.WriteFile($"{Folder}/server.crt", Certificate);
        host.WriteFile($"{Folder}/server.key", key.ExportPkcs8PrivateKeyPem());
        host.WriteFile(
            $"{Folder}/cups-printer.schema",
            File.ReadAllText($"{Repository.Root}/packaging/ldap/cups-printer.schema")
        );
        host.Run("mkdir", "-p", "/run/slapd");
        Process = new LabProcess(
            host,
            "slapd",
            ["slapd", "-d", "stats", "-f", $"{Folder}/slapd.conf", "-h", "ldap:/// ldaps:/// ldapi:///"]
        )
        {
            IsReady = slapd => slapd.LogLines("slapd starting").Length > 0,
        };
    }

    public string Certificate { get; }

    public LabProcess Process { get; }

    /// <summary>Lines for its database, from the next start on.</summary>
    public string Rules { get; set; } = "sizelimit size.soft=10 size.hard=10 size.prtotal=unlimited";

    public static string Printer(string name, string uri, string location = "Lab", string unit = "printers") =>
        $"dn: cn={name},ou={unit},dc=example\nobjectClass: device\nobjectClass: cupsPrinter\nprinterURI: {uri}\n"
        + $"printerDescription: {name} printer\nprinterLocation: {location}\nprinterType: 4102\ncn: {name}";

    /// <summary>Starts it, or starts it again, with just these printers.</summary>
    public void Serve(params IEnumerable<string> printers)
    {
        if (Process.IsRunning)
        {
            Process.Stop();
        }

        string[] entries =
        [
            "dn: dc=example\nobjectClass: dcObject\nobjectClass: organization\ndc: example\no: Example",
            $"dn: {Reader}\nobjectClass: person\ncn: reader\nsn: reader\nuserPassword: {Password}",
            "dn: ou=printers,dc=example\nobjectClass: organizationalUnit\nou: printers",
            "dn: ou=other,dc=example\nobjectClass: organizationalUnit\nou: other",
            .. printers,
        ];
        host.WriteFile($"{Folder}/slapd.conf", $"{Configuration}\n{Rules}\n");
        host.WriteFile($"{Folder}/entries.ldif", string.Join("\n\n", entries) + "\n");
        host.Shell($"cd {Folder}; rm -f *.mdb; slapadd -q -f slapd.conf -l entries.ldif");
        Process.Start();
    }
}

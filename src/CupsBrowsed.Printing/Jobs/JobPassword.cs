using System.Security.Cryptography;
using System.Text;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>A job's PIN as PWG 5100.11 wants it: <c>job-password</c> holds what <c>job-password-encryption</c> names.</summary>
internal static class JobPassword
{
    private const string Encryption = "job-password-encryption";
    private const string Plain = "none";
    private const int MaxBytes = 255;

    /// <summary>Strongest first. The older ones are there because some printers take no other.</summary>
    private static readonly (string Name, HashAlgorithmName Algorithm, int Bytes)[] Hashes =
    [
        .. SHA3_256.IsSupported
            ?
            [
                ("sha3-512", HashAlgorithmName.SHA3_512, 64),
                ("sha3-384", HashAlgorithmName.SHA3_384, 48),
                ("sha3-256", HashAlgorithmName.SHA3_256, 32),
            ]
            : Array.Empty<(string, HashAlgorithmName, int)>(),
        ("sha2-512", HashAlgorithmName.SHA512, 64),
        ("sha2-384", HashAlgorithmName.SHA384, 48),
        ("sha2-256", HashAlgorithmName.SHA256, 32),
        ("sha", HashAlgorithmName.SHA1, 20),
        ("md5", HashAlgorithmName.MD5, 16),
    ];

    /// <param name="ticket">The job.</param>
    /// <param name="printer">Null for a raw queue.</param>
    public static ImmutableArray<IppAttribute> Attributes(JobTicket ticket, PrinterCapabilities? printer)
    {
        if (!ticket.Options.TryGetValue(OptionNames.Password, out var password))
        {
            return [];
        }

        var (name, value) = Encode(password, ticket.Options.GetValueOrDefault(Encryption, Plain), printer);
        return
        [
            IppAttribute.Of(OptionNames.Password, new IppOctets(IppTag.OctetString, [.. value.Take(MaxBytes)])),
            IppAttribute.Keyword(Encryption, name),
        ];
    }

    private static (string Name, byte[] Value) Encode(string password, string asked, PrinterCapabilities? printer)
    {
        // An IPP client of a shared queue has hashed it already, and cupsd hands that on in hexadecimal.
        var named = Array.Find(Hashes, hash => hash.Name == asked);
        if (
            named.Bytes > 0
            && password is ['<', .. var hex, '>']
            && hex.Length == named.Bytes * 2
            && hex.All(char.IsAsciiHexDigit)
        )
        {
            return (asked, Convert.FromHexString(hex));
        }

        // A CUPS server hashes what it is given, and a hash of a hash releases no job.
        var pin = Encoding.UTF8.GetBytes(password);
        if (printer is null or { IsCupsQueue: true })
        {
            return (Plain, pin);
        }

        var listed = printer.Supported(Encryption);
        string[] ways =
        [
            asked,
            .. asked == Plain ? [] : Hashes.Select(hash => hash.Name),
            Plain,
            .. Hashes.Select(hash => hash.Name),
        ];
        var possible = ways.Where(way => way == Plain || Array.Exists(Hashes, hash => hash.Name == way));
        var name = listed.Values.IsEmpty ? named.Name : possible.FirstOrDefault(listed.Contains);
        var chosen = Array.Find(Hashes, hash => hash.Name == name);
        return chosen.Bytes == 0
            ? (Plain, pin)
            : (chosen.Name, CryptographicOperations.HashData(chosen.Algorithm, pin));
    }
}

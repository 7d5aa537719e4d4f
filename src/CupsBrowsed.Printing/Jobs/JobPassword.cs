using System.Text;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>A job's PIN as PWG 5100.11 wants it: <c>job-password</c> holds what <c>job-password-encryption</c> names.</summary>
internal static class JobPassword
{
    private const string Encryption = "job-password-encryption";
    private const string Plain = "none";
    private const int MaxBytes = 255;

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
        if (
            password is ['<', .. var hex, '>']
            && hex.Length == PasswordHash.Of(asked, [])?.Length * 2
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
        var methods = listed.Values.IsEmpty ? [asked] : PasswordHash.Names.Prepend(asked).Where(listed.Contains);
        foreach (var method in methods.TakeWhile(method => method != Plain))
        {
            if (PasswordHash.Of(method, pin) is { } hash)
            {
                return (method, hash);
            }
        }

        return (Plain, pin);
    }
}

using System.Security.Cryptography;
using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>The folder that the daemon writes and the backend reads.</summary>
public static class StateDirectory
{
    public const string Default = "/var/lib/cups-browsed";

    private const int MaxStemLength = 200;

    /// <summary>One harmless path segment for a queue name, the same in any letter case.</summary>
    public static string FileNameFor(string queue)
    {
        var name = queue.ToLowerInvariant();
        var stem = Uri.EscapeDataString(name).Replace("%40", "@", StringComparison.Ordinal);
        if (stem.Length > MaxStemLength)
        {
            stem = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)));
        }

        return (stem.StartsWith('.') ? "%2E" + stem[1..] : stem) + ".json";
    }
}

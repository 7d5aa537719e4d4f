using System.Runtime.InteropServices;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>The account that the service runs as, and the groups whose members cupsd lets manage queues.</summary>
internal static partial class ServiceAccount
{
    public const string Name = "cups-browsed";

    private const int MaxGroups = 1024;

    public static bool Exists => FindUser(Name) != 0;

    /// <summary>The groups of cupsd's <c>SystemGroup</c> line. Null when there is none, or it is not ours to read.</summary>
    public static string[]? AdminGroups() => ValuesOf("SystemGroup") is [_, ..] groups ? groups : null;

    /// <summary>Null for a group that does not exist.</summary>
    public static uint? IdOfGroup(string group)
    {
        // struct group begins with two pointers, followed by the id.
        var entry = FindGroup(group);
        return entry == 0 ? null : (uint)Marshal.ReadInt32(entry, 2 * nint.Size);
    }

    public static bool IsMemberOf(string group)
    {
        // struct passwd begins with two pointers and the user's id, followed by the id of its own group.
        var entry = FindUser(Name);
        if (entry == 0 || IdOfGroup(group) is not { } wanted)
        {
            return false;
        }

        var own = (uint)Marshal.ReadInt32(entry, (2 * nint.Size) + sizeof(uint));
        Span<uint> groups = stackalloc uint[MaxGroups];
        var count = groups.Length;
        return ListGroups(Name, own, groups, ref count) >= 0 && groups[..count].Contains(wanted);
    }

    /// <summary>
    /// What to do when cupsd denies an account. Only the service's own is ever to get rights, and never those of a
    /// group that is good for more than printing.
    /// </summary>
    public static string RemedyFor(string account, IppEndpoint cupsd)
    {
        var groups = AdminGroups() ?? ["lpadmin"];
        if (account is not (Name or "root"))
        {
            return "run it as its service: systemctl start cups-browsed";
        }

        if (cupsd.SocketPath is null)
        {
            return "current releases take local credentials only on their Unix socket: have cupsd listen on "
                + $"{CupsdAddress.DefaultSocket}, and set no CUPS_SERVER or IPP_PORT for the daemon";
        }

        if (account == Name && groups.Any(IsMemberOf) && ValuesOf("PeerCred") is [.., not "on"])
        {
            return "since PeerCred is limited, let it fetch cupsd's certificate: systemctl restart cups-browsed";
        }

        if (account == "root" || groups.Any(IsMemberOf))
        {
            return "see which policy of cupsd.conf denies CUPS-Add-Modify-Printer, in cupsd's error_log";
        }

        return groups.Contains("lpadmin")
            ? $"put the service's account back in CUPS's admin group: usermod -aG lpadmin {Name}"
            : $"name the service's group in cups-files.conf: SystemGroup {string.Join(' ', groups)} {Name}";
    }

    private static string[] ValuesOf(string directive)
    {
        try
        {
            return File.ReadLines(Path.Combine(CupsdAddress.ServerRoot, "cups-files.conf"))
                .Select(line => line.Split('#')[0].Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries))
                .Where(words => words.Length > 0 && words[0].Equals(directive, StringComparison.OrdinalIgnoreCase))
                .SelectMany(words => words.Skip(1))
                .ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    [LibraryImport("libc", EntryPoint = "getpwnam", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint FindUser(string name);

    [LibraryImport("libc", EntryPoint = "getgrnam", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint FindGroup(string name);

    [LibraryImport("libc", EntryPoint = "getgrouplist", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ListGroups(string user, uint ownGroup, Span<uint> groups, ref int count);
}

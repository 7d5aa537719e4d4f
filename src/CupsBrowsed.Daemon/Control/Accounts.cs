using System.Net.Sockets;
using System.Runtime.InteropServices;
using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Control;

/// <summary>Users and groups, for which .NET has no interface.</summary>
internal static partial class Accounts
{
    private const int SocketLevel = 1;
    private const int PeerCredentials = 17;

    /// <summary>CUPS's admin group: the first of its <c>SystemGroup</c> line but for root's.</summary>
    public static string CupsAdminGroup()
    {
        try
        {
            return File.ReadLines(Path.Combine(CupsdAddress.ServerRoot, "cups-files.conf"))
                .Select(line => line.Split('#')[0].Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries))
                .Where(words => words.Length > 0 && words[0].Equals("SystemGroup", StringComparison.OrdinalIgnoreCase))
                .SelectMany(words => words.Skip(1))
                .FirstOrDefault(group => group is not ("root" or "sys"), "lpadmin");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "lpadmin";
        }
    }

    public static uint PeerOf(Socket socket)
    {
        Span<uint> processUserAndGroup = stackalloc uint[3];
        socket.GetRawSocketOption(SocketLevel, PeerCredentials, MemoryMarshal.AsBytes(processUserAndGroup));
        return processUserAndGroup[1];
    }

    public static uint? OwnerOf(string path)
    {
        const int CurrentFolder = -100;
        const uint WantUser = 0x8;
        const int UserField = 5;
        Span<uint> status = stackalloc uint[64];
        return ReadStatus(CurrentFolder, path, 0, WantUser, status) == 0 ? status[UserField] : null;
    }

    public static bool TryGiveToGroup(string path, string group)
    {
        // struct group begins with two pointers, followed by the id.
        var entry = FindGroup(group);
        return entry != 0 && ChangeOwner(path, uint.MaxValue, (uint)Marshal.ReadInt32(entry, 2 * nint.Size)) == 0;
    }

    [LibraryImport("libc", EntryPoint = "getgrnam", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint FindGroup(string name);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ReadStatus(int folder, string path, int flags, uint mask, Span<uint> status);

    [LibraryImport("libc", EntryPoint = "lchown", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ChangeOwner(string path, uint user, uint group);
}

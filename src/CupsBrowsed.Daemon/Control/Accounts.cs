using System.Net.Sockets;
using System.Runtime.InteropServices;
using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Control;

/// <summary>Users and groups, for which .NET has no interface.</summary>
internal static partial class Accounts
{
    private const int SocketLevel = 1;
    private const int PeerCredentials = 17;

    /// <summary>The groups whose members may delete queues, those that are meant for it first.</summary>
    public static string[] CupsAdminGroups() =>
        [
            .. (ServiceAccount.AdminGroups() ?? ["lpadmin"]).OrderBy(group =>
                group is "root" or "sys" or ServiceAccount.Name
            ),
        ];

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

    /// <summary>Lets the members of these groups, and nobody else but its owner, read and write a private file.</summary>
    public static void ShareWithGroups(string path, string[] groups)
    {
        var ids = groups.Select(ServiceAccount.IdOfGroup).OfType<uint>().Distinct().ToArray();
        if (ids.Length == 0)
        {
            return;
        }

        // A file has one group, which also has to be one of ours. An access control list can name any.
        var isOwnedByFirst = ChangeOwner(path, uint.MaxValue, ids[0]) == 0;
        var list = AccessList(ids);
        if (SetAttribute(path, "system.posix_acl_access", list, (nuint)list.Length, 0) != 0 && isOwnedByFirst)
        {
            File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.GroupRead | UnixFileMode.GroupWrite);
        }
    }

    /// <summary>In the kernel's form: a version, then the entries in the order of their tags and ids.</summary>
    private static byte[] AccessList(uint[] groups)
    {
        const uint Version = 2;
        const ushort ReadAndWrite = 6;
        const uint NoId = uint.MaxValue;
        (ushort Tag, ushort Rights, uint Id) owner = (0x01, ReadAndWrite, NoId);
        (ushort Tag, ushort Rights, uint Id) owningGroup = (0x04, 0, NoId);
        (ushort Tag, ushort Rights, uint Id) mask = (0x10, ReadAndWrite, NoId);
        (ushort Tag, ushort Rights, uint Id) others = (0x20, 0, NoId);
        var named = groups.Order().Select(id => (Tag: (ushort)0x08, Rights: ReadAndWrite, Id: id));

        using var list = new MemoryStream();
        using var writer = new BinaryWriter(list);
        writer.Write(Version);
        foreach (var (tag, rights, id) in named.Prepend(owningGroup).Prepend(owner).Append(mask).Append(others))
        {
            writer.Write(tag);
            writer.Write(rights);
            writer.Write(id);
        }

        return list.ToArray();
    }

    [LibraryImport("libc", EntryPoint = "lsetxattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetAttribute(string path, string name, ReadOnlySpan<byte> value, nuint size, int flags);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ReadStatus(int folder, string path, int flags, uint mask, Span<uint> status);

    [LibraryImport("libc", EntryPoint = "lchown", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ChangeOwner(string path, uint user, uint group);
}

using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The descriptors that cupsd gives a backend besides the standard three.</summary>
internal static partial class InheritedChannels
{
    private const int BackChannel = 3;
    private const int SideChannel = 4;

    private const int GetFlags = 1;
    private const int SetFlags = 2;
    private const int CloseOnExec = 1;

    public static Stream OpenInput() =>
        new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0);

    /// <summary>Takes both channels out of the reach of child processes.</summary>
    /// <returns>False when the program was not started by cupsd.</returns>
    public static bool Claim()
    {
        Claim(BackChannel);
        return Claim(SideChannel);
    }

    /// <returns>Null if it is no socket.</returns>
    public static Stream? OpenSideChannel()
    {
        try
        {
            return new NetworkStream(new Socket(new SafeSocketHandle(SideChannel, ownsHandle: false)));
        }
        catch (Exception error) when (error is SocketException or IOException)
        {
            return null;
        }
    }

    // The runtime marks all that it opens, so a descriptor without the mark was inherited.
    private static bool Claim(int descriptor) =>
        Control(descriptor, GetFlags, 0) == 0 && Control(descriptor, SetFlags, CloseOnExec) == 0;

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);
}

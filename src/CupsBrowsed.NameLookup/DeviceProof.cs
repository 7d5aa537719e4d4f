using CupsBrowsed.Printing;

namespace CupsBrowsed.NameLookup;

/// <summary>What an answer from some address says of whether a device is there.</summary>
internal enum DeviceProof
{
    Proven,

    /// <summary>It is the device if its host name has that address now, which a <see cref="HostCheck"/> finds out.</summary>
    NeedsHost,

    Stranger,
}

internal static class DeviceProofs
{
    /// <param name="shown">Who the answer says that it is from, with the key of its connection; empty if it says nothing.</param>
    /// <param name="expected">Whom the job is for.</param>
    public static DeviceProof Proves(this DeviceIdentity shown, DeviceIdentity expected)
    {
        if (expected.IsSameDeviceAs(shown))
        {
            return DeviceProof.Proven;
        }

        if (!expected.IsSameDeviceAs(shown with { Host = expected.Host, HostOrigin = expected.HostOrigin }))
        {
            return DeviceProof.Stranger;
        }

        return shown.Key is not null && shown.Key == expected.Key ? DeviceProof.Proven : DeviceProof.NeedsHost;
    }
}

using System.Net;
using CupsBrowsed.Printing;

namespace CupsBrowsed.NameLookup;

/// <summary>What an answer from some address says of whether a device is there.</summary>
internal enum DeviceProof
{
    Proven,

    /// <summary>It is the device if its host name has that address now, which a <see cref="HostCheck"/> finds out.</summary>
    NeedsHost,

    /// <summary>The UUID is missing, and there is no host name that could stand in for it.</summary>
    NeedsUuid,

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

        if (shown.Key is not null && shown.Key == expected.Key)
        {
            return DeviceProof.Proven;
        }

        return LacksUuid(shown, expected) && HasHostOfAnyNetwork(expected)
            ? DeviceProof.NeedsUuid
            : DeviceProof.NeedsHost;
    }

    /// <summary>A server's queue has no model in its identity, and may describe itself only after a password.</summary>
    private static bool LacksUuid(DeviceIdentity shown, DeviceIdentity expected) =>
        expected.Uuid is not null && shown.Uuid is null && (shown.Model is not null || expected.Model is not null);

    /// <summary>Such a device has no announcement to check, and its UUID is one that it has told over IPP.</summary>
    private static bool HasHostOfAnyNetwork(DeviceIdentity device) =>
        device.HostOrigin == HostOrigin.Configured ? !device.HasUniqueHost() : IPAddress.TryParse(device.Host, out _);
}
